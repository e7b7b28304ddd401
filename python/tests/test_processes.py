"""Progress shows, and no process is left however a run ends."""
import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import diffnet

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="processes are followed through /proc")

PATIENCE = 60
ENDLESS = """
import diffnet, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits it as ignored
try:
    diffnet.run(topology=[(0, 1), (1, 2)], stop={"rounds": 10**9}, out="endless", processes=2)
except BaseException as ending:
    print("ended by", type(ending).__name__, file=sys.stderr, flush=True)
    sys.stdin.read()
"""


class Session:
    """A Python process with an endless run, whose standard error is a terminal."""

    def __init__(self, process, terminal):
        self.process = process
        self.terminal = terminal
        self.shown = b""
        self.wait_for(b"\rround ")
        nodes = [entry["pid"] for entry in json.loads(Path("endless/processes.json").read_text())]
        self.coordinator = int(Path(f"/proc/{nodes[0]}/stat").read_text().rpartition(")")[2].split()[1])
        self.pids = [self.coordinator, *nodes]

    def wait_for(self, text):
        deadline = time.monotonic() + PATIENCE
        while text not in self.shown:
            assert select.select([self.terminal], [], [], max(deadline - time.monotonic(), 0))[0], self.shown
            self.shown += os.read(self.terminal, 4096)

    def running(self):
        return [pid for pid in self.pids if is_running(pid)]

    def wait_for_the_end(self):
        deadline = time.monotonic() + PATIENCE
        while self.running():
            assert time.monotonic() < deadline, f"{self.running()} were left behind"
            time.sleep(0.02)


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


@pytest.fixture
def session():
    terminal, its_end = os.openpty()
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stdin=subprocess.PIPE, stderr=its_end,
                          start_new_session=True) as process:
        try:
            yield Session(process, terminal)
        finally:
            process.kill()
            os.close(terminal)
            os.close(its_end)


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["from a notebook", "from a terminal"])
def test_an_interrupt_stores_the_run_and_leaves_no_process(session, send):
    send(session.process.pid, signal.SIGINT)
    session.wait_for(b"ended by KeyboardInterrupt")
    assert session.running() == []
    assert b"diffnet resume" in session.shown
    stored = diffnet.load("endless")
    assert (stored.experiments[0].status, stored.nodes) == ("interrupted", [0, 1, 2])


def test_a_killed_python_leaves_no_process(session):
    session.process.kill()
    session.wait_for_the_end()
    assert diffnet.load("endless").experiments[0].status == "interrupted"


def test_a_second_interrupt_kills_a_program_that_does_not_stop(session):
    os.kill(session.coordinator, signal.SIGSTOP)
    deadline = time.monotonic() + PATIENCE
    while is_running(session.coordinator):  # two signals that come together count as one
        assert time.monotonic() < deadline
        session.process.send_signal(signal.SIGINT)
        time.sleep(0.1)
    session.wait_for_the_end()


def test_a_killed_program_is_an_error_and_not_bad_input(session):
    os.kill(session.coordinator, signal.SIGKILL)
    session.wait_for(b"ended by Error")
    session.wait_for_the_end()


def test_progress_can_be_turned_off(rows, capfd):
    keys = {"topology": {"kind": "ring", "nodes": 3}, "cost": {"features": rows[0], "targets": rows[1]}}
    diffnet.predict(**keys)
    assert capfd.readouterr().err.startswith("read data-1.npy: 24 rows")
    diffnet.predict(**keys, progress=False)
    assert capfd.readouterr() == ("", "")
