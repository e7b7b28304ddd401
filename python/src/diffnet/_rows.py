"""Puts features and targets side by side, as the columns of one table."""
import numbers
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._arrays import AnyArray, dense, entries, has_default_index, is_collection, is_frame, is_series
from ._errors import InputError, warn
from ._nodes import text_of

if TYPE_CHECKING:
    import pandas

# A table maps each heading to its column, which holds float64 or text.
Table = dict[str, AnyArray]


def column(values: object, where: str) -> AnyArray:
    array = dense(values, where)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(f"{where}: expected one value for each row, found an array of the shape {array.shape}")
    if array.dtype.kind in "biuf":
        return array.astype(np.float64)
    cells = [np.nan if cell is None else cell for cell in array.astype(str if array.dtype.kind in "SMm" else object)]
    if all(isinstance(cell, (numbers.Real, np.bool_)) for cell in cells):
        return np.array(cells, dtype=np.float64)
    texts = ["" if cell != cell else text_of(cell) for cell in cells]  # only NaN differs from itself
    kinds = {(text, isinstance(cell, str)) for text, cell in zip(texts, cells) if text}
    both = min((text for text, is_text in kinds if is_text and (text, False) in kinds), default=None)
    if both is not None:
        raise InputError(f"{where}: both {both} and {both!r} occur, and would count as one; give them all one type")
    return np.array(texts, dtype=str)


def of_frame(frame: "pandas.DataFrame", where: str) -> Table:
    headings = [text_of(heading) for heading in frame.columns]
    if len(set(headings)) < len(headings) or "" in headings:
        raise InputError(f"{where}: each column needs a name of its own")
    return {heading: column(frame.iloc[:, j], f"{where}, column {heading}") for j, heading in enumerate(headings)}


def of_features(features: object, where: str, like: Sequence[str] | None = None) -> Table:
    """Return the columns of a matrix. like holds the headings of earlier rows, which these must have too."""
    if is_frame(features):
        table = of_frame(features, where)
        if like is not None and set(like) == set(table):
            return {heading: table[heading] for heading in like}
        if like is None:
            return table
        if list(like) != _numbered(len(like)):
            raise InputError(f"{where}: the columns {list(table)} are not those of the other rows, {list(like)}")
        columns = list(table.values())
    else:
        array = dense(features, where)
        if array.ndim not in (1, 2):
            raise InputError(f"{where}: expected a row for each sample, found an array of the shape {array.shape}")
        columns = [column(values, where) for values in np.atleast_2d(array.T)]
    if not columns:
        raise InputError(f"{where}: there is no column")
    if like is not None and len(like) != len(columns):
        raise InputError(f"{where}: there are {len(columns)} columns, and the other rows have {len(like)}")
    return dict(zip(like or _numbered(len(columns)), columns))


def _numbered(count: int) -> list[str]:
    return [f"x{number}" for number in range(1, count + 1)]


def aligned(values: object, features: object, where: str) -> object:
    """Return values in the order of the features' rows. If both are pandas objects, their indexes say what that is."""
    if not (is_frame(features) or is_series(features)) or not (is_frame(values) or is_series(values)):
        return values
    if values.index.equals(features.index):
        return values
    if not (values.index.is_unique and len(values) == len(features) and features.index.isin(values.index).all()
            and features.index.is_unique):
        raise InputError(f"{where}: the index differs from that of the features; to go by position, give .to_numpy()")
    if has_default_index(values.index) or has_default_index(features.index):
        warn(f"{where}: the rows were matched with the features by index; to go by position, give .to_numpy()")
    return values.reindex(features.index)


def is_one_matrix(features: object) -> bool:
    """Say whether features are the rows of all nodes together, and not a matrix for each node."""
    if not is_collection(features):
        return False
    if is_frame(features) or getattr(features, "ndim", 1) == 2:
        return True
    first = next((row for row in features if not is_collection(row) or len(entries(row)) > 0), None)
    return not is_collection(first) or not any(map(is_collection, entries(first)))


def with_column(table: Table, heading: str, values: AnyArray, where: str) -> Table:
    rows = len(next(iter(table.values())))
    if len(values) != rows:
        raise InputError(f"{where}: there are {len(values)} values for {rows} rows of features")
    while heading in table:
        heading += "'"
    return {**table, heading: values}


def records(tables: Sequence[Table]) -> AnyArray:
    """Return tables with the same headings, one below the other, as a structured array."""
    columns = {heading: np.concatenate([table[heading] for table in tables]) for heading in tables[0]}
    array = np.empty(len(next(iter(columns.values()))), [(heading, c.dtype) for heading, c in columns.items()])
    for heading, values in columns.items():
        array[heading] = values
    return array
