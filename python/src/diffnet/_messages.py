"""Sorts the program's standard error into progress, warnings and the error."""
import collections
import shutil
import sys
from collections.abc import Callable

from ._errors import warn

_ERROR = "diffnet: "
_WARNING = "warning: "
_INTERRUPTED = "interrupted; "
_KEPT_LINES = 50


class Messages:
    """What one command says. Lines end in a line feed, and a carriage return redraws the line of progress."""

    def __init__(self, *, progress: bool = False, warnings: bool = True, tidy: Callable[[str], str] = str) -> None:
        self._progress = progress and sys.stderr is not None
        self._warnings = warnings
        self._tidy = tidy
        self._unfinished = ""
        self._drawn = ""
        self._lines: collections.deque[str] = collections.deque(maxlen=_KEPT_LINES)
        self.error = ""

    def environment(self) -> dict[str, str]:
        """Return the variables that ask the program for a line that updates, where one can be shown."""
        return {"DIFFNET_PROGRESS_WIDTH": str(shutil.get_terminal_size().columns) if self._can_redraw() else ""}

    def show_progress(self, line: str) -> None:
        """Show progress that Python itself has made."""
        if self._can_redraw():
            self._draw(line)
        else:
            self._show(line)

    def take(self, text: str) -> None:
        for line in self._split(text):
            if self.error:
                self.error += "\n" + line
            elif line.startswith(_ERROR):
                self.error = line.removeprefix(_ERROR)
            elif not line.startswith(_WARNING):
                self._show(line)
            elif self._warnings:
                self.clear_progress()
                warn(line.removeprefix(_WARNING))
        _, redrawn, progress = self._unfinished.rpartition("\r")
        if redrawn and progress.strip():
            self._draw(progress)

    def take_quietly(self, text: str) -> None:
        """Only keep the text. Showing it could raise, and the program must be heard to its end."""
        self._split(text)

    def show_interruption(self) -> None:
        """Say how to resume, if the program did."""
        if self._lines and self._lines[-1].startswith(_INTERRUPTED):
            self._show(self._lines[-1])

    def last_lines(self) -> str:
        return "\n".join(self._lines)

    def clear_progress(self) -> None:
        if self._drawn:
            self._draw("")
            self._write("\r")

    def _can_redraw(self) -> bool:
        in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        return self._progress and (in_notebook or sys.stderr.isatty())

    def _split(self, text: str) -> list[str]:
        *ended, rest = (self._unfinished + text).split("\n")
        self._unfinished = rest[max(rest.rfind("\r"), 0):]
        lines = [self._tidy(line.rpartition("\r")[2]) for line in ended]
        lines = [line for line in lines if line]
        self._lines.extend(lines)
        return lines

    def _show(self, line: str) -> None:
        self.clear_progress()
        self._write(line + "\n")

    def _draw(self, line: str) -> None:
        padded = line.ljust(len(self._drawn))
        self._drawn = line
        self._write("\r" + padded)

    def _write(self, text: str) -> None:
        if self._progress:
            sys.stderr.write(text)
            sys.stderr.flush()
