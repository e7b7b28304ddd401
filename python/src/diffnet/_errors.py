"""Exceptions and warnings."""
import inspect
import warnings


class Error(Exception):
    """diffnet could not do what was asked, as when a process, a worker, the broker or the disk failed.

    All of the package's own exceptions are of this kind. An experiment that disagrees with the theory, diverges or
    misses a requirement is no error, so look at its `verdict`, `status` and `requirements`.

    Examples
    --------
    >>> import diffnet
    >>> issubclass(diffnet.InputError, diffnet.Error)
    True
    """


class InputError(Error, ValueError):
    """The input was bad, and nothing was started. The message names the key or the file's line, and the cause.

    Examples
    --------
    >>> import diffnet
    >>> try:
    ...     diffnet.predict(topology=[(0, 1)], step={"max": -1})
    ... except diffnet.InputError as error:
    ...     print(error)
    step.max: expected a number above 0, found "-1"
    """


def warn(text: str) -> None:
    """Issue a warning at the line that called the package."""
    frame = inspect.currentframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, stacklevel=level)
