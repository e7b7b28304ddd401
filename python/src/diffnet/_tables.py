"""Reads the CSV files of a run directory."""
import re
from collections.abc import Set
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas

# These hold text even where it looks like a number, as the node 007 does.
_TEXT_COLUMNS = frozenset({"node", "a", "b", "from", "to", "series", "text"})
# diffnet puts a quote before text that a spreadsheet would run as a formula.
_GUARDED = re.compile(r"' *[-=+@\t\r\n]")


def read_table(path: Path, *, text_columns: Set[str], names: Set[str]) -> "pandas.DataFrame":
    """Return a table with its numbers to the bit. names holds the nodes, whose own quotes stay."""
    try:
        import pandas
    except ImportError as cause:
        raise ImportError(f"a table is a DataFrame, so it needs pandas; without it, read {path}") from cause

    def unguarded(cell: object) -> object:
        return cell[1:] if isinstance(cell, str) and _GUARDED.match(cell) and cell not in names else cell

    frame = pandas.read_csv(path, encoding="utf-8-sig", dtype=dict.fromkeys(_TEXT_COLUMNS | text_columns, str),
                            keep_default_na=False, na_values=[""], float_precision="round_trip", low_memory=False)
    for heading in frame.select_dtypes(exclude=["number", "bool"]):
        frame[heading] = frame[heading].map(unguarded)
    return frame
