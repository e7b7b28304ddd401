"""The diffnet command, also started by `python -m diffnet`."""
import os
import signal
import subprocess
import sys

from ._process import program


def main() -> None:
    command = [str(program()), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Its Ctrl-C reaches the program too, which handles it.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
