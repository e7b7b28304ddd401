"""An executor gives the result of a plain call, and a lost worker loses nothing."""
import concurrent.futures
import contextlib
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx
import numpy as np
import pytest

import diffnet

PATIENCE = 120
LOSSY = {"faults": [{"kind": "loss", "probability": 0.2}], "trials": 5, "stop": {"rounds": 60}, "progress": False}
STEPS = {"step.max": {"from": 1e-3, "to": 1e-2, "count": 4, "log": True}}


def content(result):
    """The stored result, without what differs between any two runs."""
    def timeless(entries):
        return {key: value for key, value in entries.items() if key not in ("run_id", "started", "seconds")}

    text = (result.directory / "result.json").read_text().replace(str(result.directory), "")
    return json.loads(text, object_hook=timeless)


def new_pool(workers=2):
    return concurrent.futures.ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def pool():
    with new_pool() as executor:
        yield executor


@pytest.mark.parametrize("command, keys", [
    (diffnet.simulate, {**LOSSY, "sweep": STEPS}),
    (diffnet.run, {**LOSSY, "processes": 2}),
    (diffnet.predict, {**LOSSY, "sweep": STEPS}),
    (diffnet.stress, {"sweep": {"step.max": [1e-3, 1e-2]}, "require": {"bias_db": -60}, "progress": False}),
])
def test_a_pool_gives_the_same_result(pool, rows, command, keys):
    keys = {"topology": networkx.grid_2d_graph(2, 2), "cost": {"features": rows[0], "targets": rows[1]}, **keys}
    plain = command(out="plain", **keys)
    sharded = command(out="sharded", executor=pool, shards=3, **keys)
    assert content(sharded) == content(plain)
    assert (type(sharded), sharded.tables, sharded.readings) == (type(plain), plain.tables, plain.readings)
    assert diffnet.load("sharded").nodes == sharded.nodes == [(0, 0), (0, 1), (1, 0), (1, 1)]
    assert sorted(os.listdir()) == ["plain", "sharded"]


class Remote(concurrent.futures.Executor):
    """Runs each task at once, after the caller's files are gone."""

    def submit(self, function, /, *arguments):
        for path in Path().glob("mine.*"):
            path.unlink()
        future = concurrent.futures.Future()
        future.set_result(function(*arguments))
        return future


def test_a_scenario_s_files_travel_with_its_shards():
    Path("mine.csv").write_text("a,b\nb,c\n")
    Path("mine.txt").write_text("a b\nb c\nc a\n")
    Path("mine.yaml").write_text("sweep: {topology.file: [mine.csv, mine.txt]}")
    plain = diffnet.predict("mine.yaml", out="plain", progress=False)
    assert content(diffnet.predict("mine.yaml", out="sharded", progress=False, executor=Remote())) == content(plain)
    assert not Path("mine.yaml").exists()


@pytest.mark.parametrize("options, message", [
    ({"step": {"max": -1}}, "step.max: expected a number above 0"),
    ({"shards": 0}, "shards: expected a whole number"),
    ({"executor": 4}, "executor: expected a concurrent.futures.Executor"),
    ({"executor": None, "shards": 2}, "it needs an executor"),
    ({"watch": True}, "cannot be watched"),
    ({"out": ".."}, "not empty"),
])
def test_bad_input_reaches_no_worker(options, message):
    with pytest.raises(diffnet.InputError, match=message):
        diffnet.simulate("quickstart", **{"executor": concurrent.futures.Executor(), **options})


def die():
    os.kill(os.getpid(), signal.SIGKILL)


class Watched(concurrent.futures.Executor):
    """Counts the tasks of a pool, and has one of them kill its worker."""

    def __init__(self, pool, fatal=None):
        self.pool, self.fatal, self.tasks = pool, fatal, []

    def submit(self, function, /, *arguments):
        if len(self.tasks) == self.fatal:
            concurrent.futures.wait(self.tasks, PATIENCE)
            function, arguments = die, ()
        self.tasks.append(self.pool.submit(function, *arguments))
        return self.tasks[-1]


def test_a_second_call_goes_on_from_a_broken_pool(pool):
    keys = {**LOSSY, "topology": networkx.cycle_graph(4), "sweep": STEPS}
    with new_pool(1) as doomed, pytest.raises(diffnet.Error, match="2 of the 4 shards are kept"):
        diffnet.simulate(executor=Watched(doomed, fatal=2), **keys)
    second = Watched(pool)
    assert content(diffnet.simulate(executor=second, **keys)) == content(diffnet.simulate(**keys))
    assert len(second.tasks) == 2


@contextlib.contextmanager
def dask_process(role, *arguments):
    """Start a scheduler or a worker on loopback, with a folder of its own."""
    folder = Path(f"{role}-{len(list(Path().glob(role + '-*')))}").absolute()
    folder.mkdir()
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard",
               "--dashboard-address", "127.0.0.1:0", *arguments]
    with subprocess.Popen(command, cwd=folder, env={**os.environ, "TMPDIR": str(folder)}) as process:
        try:
            yield process
        finally:
            process.kill()


def is_running_a_shard(worker):
    lists = Path(f"/proc/{worker.pid}/task").glob("*/children")
    with contextlib.suppress(OSError):
        return any(b"--from-python" in Path(f"/proc/{child}/cmdline").read_bytes()
                   for children in lists for child in children.read_text().split())
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="processes are followed through /proc")
def test_dask_loses_nothing_with_a_killed_worker(rows):
    import distributed

    keys = {**LOSSY, "topology": networkx.cycle_graph(6), "cost": {"features": rows[0], "targets": rows[1]},
            "sweep": STEPS, "stop": {"rounds": 20_000}}
    address = ["--scheduler-file", str(Path("scheduler.json").absolute())]
    alone = ["--nthreads", "1", "--no-nanny", *address]
    with dask_process("scheduler", "--port", "0", *address), dask_process("worker", *alone) as doomed, \
            dask_process("worker", *alone), concurrent.futures.ThreadPoolExecutor(1) as caller:
        plain = diffnet.simulate(**keys)
        deadline = time.monotonic() + PATIENCE
        while not Path(address[1]).exists():
            assert time.monotonic() < deadline
            time.sleep(0.02)
        with distributed.Client(scheduler_file=address[1], timeout=PATIENCE) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            call = caller.submit(diffnet.simulate, executor=client.get_executor(), **keys)
            while not is_running_a_shard(doomed):
                assert not call.done(), call.result()
                time.sleep(0.002)
            doomed.kill()
            assert content(call.result(PATIENCE)) == content(plain)
            assert len(client.scheduler_info()["workers"]) == 1
            predicted = diffnet.predict(executor=client, shards=2, **keys)
    assert np.array_equal(predicted.experiments[3].prediction.bias, plain.experiments[3].prediction.bias)
