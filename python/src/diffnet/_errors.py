"""Exceptions and warnings."""
import inspect
import warnings


class Error(Exception):
    """diffnet could not do what was asked, as when a process, the broker or the disk failed."""


class InputError(Error, ValueError):
    """The input was bad, and nothing was started."""


def warn(text: str) -> None:
    """Issue a warning at the line that called the package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, stacklevel=level)
