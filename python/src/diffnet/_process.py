"""Starts the program, and sees that it ends. cmd/diffnet-python is the other side."""
import codecs
import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ._errors import Error, InputError
from ._messages import Messages

# An experiment that disagrees or diverged (1), or misses a requirement (4), is a result like any other.
_EXITS_WITH_A_RESULT = (0, 1, 4)
_EXIT_BAD_INPUT = 2
# A stopped program gives itself 10 s to store the run.
_STOP_SECONDS = 12.0
# Python handles a signal only between waits if another thread received it, and always so on Windows.
_WAKE_SECONDS = 0.1
_QUEUED_CHUNKS = 64


def program() -> Path:
    path = Path(__file__).parent / "bin" / ("diffnet.exe" if sys.platform == "win32" else "diffnet")
    if not path.is_file():
        raise Error(f"{path} is missing; build it by installing the package, as with: pip install -e ./python")
    return path


def call(arguments: Sequence[str], messages: Messages) -> None:
    """Run a command to its end. Whatever is raised, no process is left."""
    child = _Child(messages.environment())
    try:
        child.send(json.dumps(list(arguments)) + "\n")
        child.relay(messages.take)
    except BaseException:
        child.stop(messages.take_quietly)
        messages.show_interruption()
        raise
    finally:
        code = child.reap()
        messages.clear_progress()
    if code == _EXIT_BAD_INPUT and messages.error:  # a Go panic has that code too, and no such message
        raise InputError(messages.error)
    if code not in _EXITS_WITH_A_RESULT:
        raise Error(messages.error or f"diffnet ended with code {code}\n{messages.last_lines()}".strip())


class _Child:
    """The running program. A thread reads its standard error, since Windows cannot wait on a pipe with a timeout."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._chunks: queue.Queue[bytes] = queue.Queue(_QUEUED_CHUNKS)
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._ended = False
        self._abandoned = threading.Event()
        # In a group of its own it misses a terminal's Ctrl-C. With ours that would be two, and it would store nothing.
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        self._process = subprocess.Popen(
            [program(), "--from-python"], env={**os.environ, **environment}, start_new_session=True,
            stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, bufsize=0, creationflags=flags)
        threading.Thread(target=self._read, name="diffnet messages", daemon=True).start()

    def send(self, text: str) -> None:
        assert self._process.stdin is not None
        rest = memoryview(text.encode())
        with contextlib.suppress(OSError):  # it has ended, and its exit code says why
            while rest:
                written = os.write(self._process.stdin.fileno(), rest)
                rest = rest[written:]

    def relay(self, take: Callable[[str], None], seconds: float = float("inf")) -> None:
        """Pass on what the program writes, until it ends or the time is up."""
        deadline = time.monotonic() + seconds
        while not self._ended and time.monotonic() < deadline:
            try:
                chunk = self._chunks.get(timeout=_WAKE_SECONDS)
            except queue.Empty:
                continue
            self._ended = not chunk
            take(self._decoder.decode(chunk))
        if self._ended:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_STOP_SECONDS)

    def stop(self, take: Callable[[str], None]) -> None:
        """Have the program store what it has measured, and end."""
        # Closing the pipe would not do, since a fork of this process may hold it open.
        self.send("\n")
        self.relay(take, _STOP_SECONDS)

    def reap(self) -> int:
        """Kill the program if it still runs, which ends its nodes too, and return its exit code."""
        assert self._process.stdin is not None
        self._process.kill()
        self._abandoned.set()
        self._process.stdin.close()
        return self._process.wait(_STOP_SECONDS)

    def _read(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as pipe:
            for chunk in iter(lambda: pipe.read(1 << 16), b""):
                self._enqueue(chunk)
        self._enqueue(b"")

    def _enqueue(self, chunk: bytes) -> None:
        while not self._abandoned.is_set():
            with contextlib.suppress(queue.Full):
                self._chunks.put(chunk, timeout=_WAKE_SECONDS)
                return
