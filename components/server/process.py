"""A worker process, as the server holds it. psutil starts, measures and kills it on every system.

This module does without the engine, so that a worker can load that while the server does.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import psutil

from .messages import DROP, Order, Outcome, Task, own_variables

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.worker import main; main()"


class Died(Exception):
    """The process is gone. The text says how, such as `SIGSEGV` or `exit code 3`."""


class Usage(NamedTuple):
    memory: int = 0
    processor_seconds: float = 0.0


def _guard(group: int) -> "subprocess.Popen[bytes] | None":
    """A shell that kills the group once its pipe closes, as it does when the server dies.

    The worker too sees the server go, but cannot act while compiled code holds the interpreter.
    """
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            line = ["/bin/sh", "-c", "read _; kill -s KILL 0"]
            return subprocess.Popen(line, stdin=subprocess.PIPE, process_group=group)
    return None


class WorkerProcess:
    """Always a new interpreter, never a fork. It ends with the server, however that ends."""

    def __init__(self) -> None:
        # In a group of its own, Ctrl-C does not reach it.
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        line = [sys.executable, "-c", _PROGRAM, *sys.path]
        self._process = psutil.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart)
        self._measured = self._process
        self._guard = _guard(self._process.pid)

    def prepare(self, task: Task) -> None:
        """Wait for its first task, which returns the id of the process that does the work."""
        *_, outcome = self.carry_out(Order(task, own_variables()))
        assert isinstance(outcome, Outcome)
        if outcome.failure:
            raise Died(*outcome.failure.values())
        self._measured = psutil.Process(outcome.value)

    def carry_out(self, order: Order) -> Iterator[bytes | Outcome]:
        """The pieces, and last the outcome."""
        self._send(order)
        message = None
        while not isinstance(message, Outcome):
            try:
                message = pickle.load(self._process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                raise Died(self.close()) from None
            yield message

    def drop(self) -> None:
        self._send(DROP)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def usage(self) -> Usage:
        try:
            return Usage(self._measured.memory_info().rss, sum(self._measured.cpu_times()[:2]))
        except psutil.Error:
            return Usage()

    def kill(self) -> None:
        """With whatever a plug-in has started."""
        with contextlib.suppress(psutil.Error, OSError):
            if sys.platform == "win32":
                for member in [*self._process.children(recursive=True), self._process]:
                    member.kill()
            elif self._process.returncode is None:
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> str:
        """Make an end of it, and say how it ended."""
        self.kill()
        code = self._process.wait()
        if self._guard:
            self._guard.communicate()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        return {-each.value: each.name for each in signal.Signals}.get(code, f"exit code {code}")

    def _send(self, message: object) -> None:
        # If it has just died, the next read says so.
        with contextlib.suppress(OSError):
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()
