"""Importing this makes a process ready to plan. The fork server does so once, and every worker inherits the result."""

import gc
import os
import signal
import sys
from importlib import import_module


def _load_the_search() -> None:
    """A second process compiles the period search meanwhile, and leaves it on disk for this one."""
    search = import_module("wardrota_ga")
    helper = os.fork() if sys.platform == "linux" else None
    if helper == 0:
        try:
            search.warm_up(search.PeriodSettings())
        finally:
            os._exit(0)
    search.warm_up()
    if helper:
        os.waitpid(helper, 0)
    search.warm_up(search.PeriodSettings())


signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C during the first compile must not print a traceback
_load_the_search()
for _name in ("psycopg", "sqlalchemy.dialects.postgresql", "wardrota._planner.jobs"):
    import_module(_name)

gc.freeze()  # a full collection would walk every imported module, and copy the memory that the workers share
gc.set_threshold(20_000)
