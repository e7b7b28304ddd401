"""Gives a table a column for each swept key."""
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas


def with_swept_keys(table: "pandas.DataFrame", points: Sequence[Mapping[str, object]]) -> "pandas.DataFrame":
    """Return a table with the swept keys after `experiment`. points holds the parameters of each experiment."""
    import pandas

    if "experiment" not in table.columns:
        return table
    keys = list(dict.fromkeys(key for point in points for key in point))
    after = list(table.columns).index("experiment") + 1
    # Where the file has them already they are text, so they give way, and all tables have the same values.
    if list(table.columns[after:after + len(keys)]) == keys:
        table = table.drop(columns=keys)
    for place, key in enumerate(keys, start=after):
        values = pandas.Series([_cell(point.get(key)) for point in points])
        heading = f"sweep.{key}" if key in table.columns else key
        table.insert(place, heading, values.reindex(table["experiment"]).to_numpy())
    return table


def _cell(value: object) -> object:
    """Return a list or a mapping as JSON, since pandas groups only by what it can hash and sort."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")) if isinstance(value, (list, dict)) else value
