PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# Modules are handed out in the order that tests/conftest.py gives them.
IN_PARALLEL := --numprocesses 2 --dist loadscope --no-loadscope-reorder

.PHONY: demo test lowest lint servers kernels bench contracts screenshots

demo: .venv/run.ok
	@rm -f demo.db demo.db-wal demo.db-shm
	@$(BIN)/wardrota demo --db sqlite:///demo.db $(ARGS)

# `make test TEST_RABBITMQ=system` uses the system's RabbitMQ in place of conda-forge's.
test:
	@$(MAKE) --no-print-directory --jobs 3 servers lint kernels
	$(BIN)/pytest $(IN_PARALLEL) $(ARGS)

# The same tests, with each direct dependency at its lower bound.
lowest: export NUMBA_CACHE_DIR := $(CURDIR)/.venv/lowest/kernels
lowest: servers
	$(PYTHON) -m venv .venv/lowest
	sed -n 's/^    "\([a-z0-9-]*\)[^>]*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > .venv/lowest/bounds.txt
	.venv/lowest/bin/python -m pip install --quiet --constraint .venv/lowest/bounds.txt --editable '.[dev]'
	@$(MAKE) --no-print-directory kernels BIN=.venv/lowest/bin
	.venv/lowest/bin/pytest $(IN_PARALLEL) $(ARGS)

# This needs no library, so it runs while they are installed.
servers: | $(BIN)/python
	$(BIN)/python -m tests.support.prepare

kernels: .venv/dev.ok
	@echo "Compiling the search, if that has not been done."
	@$(BIN)/python -m compileall -q contracts ga_core domain services  # the tests start hundreds of processes
	@$(BIN)/python -c 'from wardrota_ga import PRESETS, warm_up; warm_up(); warm_up(PRESETS["final"].changed(population=24))'
	@$(BIN)/python -c 'from wardrota_ga import PeriodSettings, warm_up; warm_up(PeriodSettings())'

lint: .venv/dev.ok
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/mkdocs build --strict

# Follows the tutorial in Chromium, and replaces the pictures in docs/pictures.
screenshots: .venv/dev.ok
	$(BIN)/python -m docs.scripts.screenshots

bench: .venv/bench.ok
	$(BIN)/python -m benchmarks.engine $(ARGS)

contracts: .venv/run.ok
	$(BIN)/python -m wardrota_contracts contracts

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Wardrota needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# The pip that comes with Python 3.11 spends most of its time reading the index, and compiles on one core.
.venv/%.ok: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Wardrota into .venv; this takes a minute."
	@$(INSTALL) 'pip>=26' || echo "Going on with the older pip."
	@$(INSTALL) --no-compile --constraint constraints.txt --editable '.$(if $(filter run,$*),,[$*])'
	@$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true  # as pip does, it passes over a file that fails
	@touch $@
