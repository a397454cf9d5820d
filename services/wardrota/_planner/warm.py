"""Importing this makes a process ready to plan. The fork server does so once, and every worker inherits the result."""

import gc
import signal
from importlib import import_module

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C during the first compile must not print a traceback

for _name in ("psycopg", "sqlalchemy.dialects.postgresql", "wardrota._planner.jobs"):
    import_module(_name)
_search = import_module("wardrota_ga")
_search.warm_up()
_search.warm_up(_search.PeriodSettings())

gc.freeze()  # a full collection would walk every imported module, and copy the memory that the workers share
gc.set_threshold(20_000)
