"""Recognises arrays and tables, and turns them into plain NumPy arrays.

pandas, SciPy and NetworkX are never imported here. Whoever has one of their objects has imported them already.
"""
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
import numpy.typing as npt

from ._errors import InputError

if TYPE_CHECKING:
    import pandas

Floats = npt.NDArray[np.float64]
AnyArray = npt.NDArray[Any]


def is_instance(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_frame(value: object) -> "TypeGuard[pandas.DataFrame]":
    return is_instance(value, "pandas", "DataFrame")


def is_series(value: object) -> "TypeGuard[pandas.Series[Any]]":
    return is_instance(value, "pandas", "Series")


def has_default_index(index: object) -> bool:
    """Say whether a pandas index counts 0, 1, ..., as it does where nobody gave labels. Another range holds labels."""
    return is_range(index) and (getattr(index, "start"), getattr(index, "step")) == (0, 1)


def is_range(index: object) -> bool:
    return is_instance(index, "pandas", "RangeIndex")


def is_sparse(value: object) -> TypeGuard[Any]:
    return type(value).__module__.startswith("scipy.sparse")


def is_array(value: object) -> bool:
    """Say whether a value is an array or a table of any library. A list is not, nor is a NumPy scalar."""
    return is_sparse(value) or hasattr(value, "__array__") and len(getattr(value, "shape", ())) > 0


def is_collection(value: object) -> TypeGuard[Iterable[object]]:
    """Say whether a value has entries in an order, as opposed to text, a mapping or one number."""
    if isinstance(value, Mapping) and not is_sparse(value):
        # graph.nodes and graph.edges are mappings, and are meant as lists.
        return any(is_instance(value, "networkx.classes.reportviews", view) for view in ("NodeView", "OutEdgeView"))
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "ndim", 1) > 0


def entries(value: Iterable[object]) -> list[object]:
    """Return the entries of a collection, or the rows of an array or a table."""
    if is_frame(value):
        return list(value.itertuples(index=False, name=None))
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=str)  # the order of a set changes from one Python process to the next
    if is_array(value) and not is_series(value):
        return list(dense(value, "an array"))
    return list(value)


def dense(value: object, where: str) -> AnyArray:
    """Return a plain array, with NaN for each missing value."""
    if is_sparse(value):
        value = value.toarray()
    elif is_frame(value) or is_series(value):
        missing = np.asarray(value.isna())
        value = np.where(missing, np.nan, value.to_numpy(dtype=object)) if missing.any() else value.to_numpy()
    elif isinstance(value, np.ma.MaskedArray):
        value = np.where(value.mask, np.nan, value.data.astype(object)) if value.mask.any() else value.data
    elif is_collection(value) and not is_array(value):
        rows = [dense(row, where) if is_collection(row) else row for row in value]
        if len({getattr(row, "shape", ()) for row in rows}) > 1:
            raise InputError(f"{where}: the rows differ in length")
        value = rows
    array = np.asarray(value)
    if array.dtype.kind == "c":
        raise InputError(f"{where}: complex numbers are not read; give the real and imaginary parts as columns")
    return array


def floats(value: object, where: str) -> Floats:
    array = dense(value, where)
    if array.dtype.kind not in "biufO":
        raise InputError(f"{where}: expected numbers, found values of the type {array.dtype}")
    try:
        return array.astype(np.float64)
    except (TypeError, ValueError) as cause:
        raise InputError(f"{where}: expected numbers; {cause}") from None
