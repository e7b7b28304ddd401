"""Spells single values as a scenario has them."""
import datetime
import decimal
import math
import numbers
import os

import numpy as np

from ._errors import InputError

Scalar = None | bool | int | float | str

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def scalar(value: object, where: str) -> Scalar:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()] if value is not np.ma.masked else math.nan
    if value is None:
        return None
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, (datetime.timedelta, np.timedelta64)):  # before the integers, since NumPy's is one
        return _duration(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, (numbers.Real, decimal.Decimal)):
        number = float(value)
        # JSON has no word for these, and diffnet reads YAML's.
        return number if math.isfinite(number) else repr(number).replace("inf", ".inf").replace("nan", ".nan")
    raise InputError(f"{where}: a scenario cannot hold a value of the type {type(value).__name__}")


def _duration(time: datetime.timedelta | np.timedelta64) -> str:
    nanoseconds = int(np.timedelta64(time).astype("timedelta64[ns]").astype(np.int64))
    return next(f"{nanoseconds // size}{unit}" for unit, size in _NANOSECONDS.items() if nanoseconds % size == 0)
