"""Real processes that start at once: forks of one that has done the imports, which take seconds each time."""

import atexit
import multiprocessing
import multiprocessing.util
import os
import runpy
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import psutil

_SPAWN = multiprocessing.util.spawnv_passfds
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.support.preloaded"])


def _fork_instead_of_spawning(python, arguments, kept_files):
    """For the service's own fork server, which then starts at once too. `arguments` end in `-c CODE`."""
    if threading.active_count() > 1:  # it replaces one that was killed, and by now a fork is not safe
        return _SPAWN(python, arguments, kept_files)
    if child := os.fork():
        return child
    try:
        for number in [int(path.name) for path in Path("/dev/fd").iterdir()]:
            if number > 2 and number not in kept_files:
                with suppress(OSError):
                    os.close(number)
        exec(arguments[-1], {})
    finally:
        os._exit(0)


def _run(module, arguments, folder, environment, streams):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, (name, path) in enumerate(zip(("stdin", "stdout", "stderr"), streams, strict=True)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT if number else os.O_RDONLY), number)
        setattr(sys, name, os.fdopen(number, "w" if number else "r", 1, "utf-8", closefd=False))
    multiprocessing.util.spawnv_passfds = _fork_instead_of_spawning
    if "WITH_PRIORITIES" not in environment:  # or a first plan would wait for every other test
        psutil.Process.nice = lambda *_: 0
    sys.argv = [module, *arguments]
    try:
        runpy.run_module(module, run_name="__main__", alter_sys=True)
    finally:
        atexit._run_exitfuncs()  # a fork would skip them, and with them the last traces


class Forked:
    """`python -m MODULE ARGUMENTS`, with as much of `subprocess.Popen` as the tests use. `streams` are three paths."""

    def __init__(self, module, arguments, folder, environment, streams):
        process = self._process = _CONTEXT.Process(target=_run, args=(module, arguments, folder, environment, streams))
        process.start()
        self.pid, self.kill, self.terminate = process.pid, process.kill, process.terminate

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("wardrota", timeout)
        return self.poll()
