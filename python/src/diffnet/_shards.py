"""Spreads the shards of a command over an executor, and keeps each as it comes back."""
import concurrent.futures
import contextlib
import hashlib
import json
import numbers
import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from ._errors import Error, InputError
from ._messages import Messages
from ._process import call
from ._worker import archive, extract, run_shard

_USUAL_SHARDS = 16
_ATTEMPTS = 3
# The futures of some executors, such as submitit's, can only be asked whether they are done.
_POLL_SECONDS = 0.02


class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> concurrent.futures.Executor: ...


class Spread:
    """An executor, and the number of shards to give it."""

    def __init__(self, executor: concurrent.futures.Executor | DaskClient, shards: int | None) -> None:
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        if isinstance(executor, type) or not hasattr(executor, "submit"):
            raise InputError(f"executor: expected a concurrent.futures.Executor or a Dask Client, found {executor!r}")
        if shards is not None and (isinstance(shards, bool) or not isinstance(shards, numbers.Integral) or shards < 1):
            raise InputError(f"shards: expected a whole number from 1 on, found {shards!r}")
        self.executor: concurrent.futures.Executor = executor
        self.shards = shards


class ShardedCommand:
    """One command on one scenario, cut into shards."""

    def __init__(self, spread: Spread, command: Sequence[str], messages: Messages) -> None:
        """`command` is its name, and the flags that each shard takes."""
        self._spread = spread
        self._command = list(command)
        self._messages = messages
        self._packed = b""
        self._scenario = ""
        self._count = 0

    def pack(self, arguments: Sequence[str], folder: Path) -> None:
        """Have the program check the scenario and gather its files, so that bad input reaches no worker."""
        call(["pack", self._command[0], f"--out={folder}", *arguments], self._messages)
        listing = json.loads((folder / "packed.json").read_bytes())
        self._packed = archive(folder)
        self._scenario = listing["scenario"]
        self._count = min(int(self._spread.shards or max(_USUAL_SHARDS, listing["least_shards"])),
                          listing["most_shards"])

    def run(self, store: Path, merge_flags: Sequence[str]) -> None:
        """Run the shards that are not in `store` from an earlier call, merge all, and remove them."""
        digest = hashlib.sha256(json.dumps([self._command, self._count]).encode() + self._packed).hexdigest()
        folder = store / digest[:16]
        folders = {index: folder / str(index) for index in range(1, self._count + 1)}
        self._gather({index: path for index, path in folders.items() if not path.exists()})
        call(["merge", *merge_flags, "--", *map(str, folders.values())], self._messages)
        shutil.rmtree(folder)
        with contextlib.suppress(OSError):  # it holds those of another scenario
            store.rmdir()

    def _gather(self, wanted: dict[int, Path]) -> None:
        failures: dict[int, BaseException] = {}
        for attempt in range(_ATTEMPTS):
            failures = self._attempt(wanted, attempt)
            if not failures:
                return
        index, cause = min(failures.items())
        raise Error(f"shard {index}/{self._count} failed: {str(cause) or type(cause).__name__}\n"
                    f"{self._count - len(wanted)} of the {self._count} shards are kept in "
                    f"{wanted[index].parent}, and the same call goes on from them") from cause

    def _attempt(self, wanted: dict[int, Path], attempt: int) -> dict[int, BaseException]:
        """Submit each wanted shard once. Take those that come back off the list, and return why others did not."""
        failures: dict[int, BaseException] = {}
        pending: dict[int, concurrent.futures.Future[bytes]] = {}
        try:
            for index in wanted:
                try:
                    pending[index] = self._submit(index, attempt)
                except concurrent.futures.BrokenExecutor as broken:
                    failures[index] = broken
            while pending:
                time.sleep(_POLL_SECONDS)
                for index in [index for index, future in pending.items() if future.done()]:
                    try:
                        shard = pending.pop(index).result()
                    except InputError:
                        raise
                    except Exception as failure:  # each executor has its own for a lost worker
                        failures[index] = failure
                    else:
                        _keep(shard, wanted.pop(index))
                        self._messages.show_progress(f"{self._count - len(wanted)} of {self._count} shards are done")
        finally:
            self._messages.clear_progress()
            for future in pending.values():
                future.cancel()
        return failures

    def _submit(self, index: int, attempt: int) -> "concurrent.futures.Future[bytes]":
        arguments = [*self._command, f"--shard={index}/{self._count}"]
        return self._spread.executor.submit(run_shard, self._packed, self._scenario, arguments, attempt)


def _keep(shard: bytes, folder: Path) -> None:
    """Store a shard, so that its folder is either whole or not there."""
    partial = folder.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    extract(shard, partial)
    partial.rename(folder)
