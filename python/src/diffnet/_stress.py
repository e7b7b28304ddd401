"""The result of stress. docs/stress.md describes its keys."""
import math
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _html
from ._records import Record
from ._stored import Stored
from ._tables import read_table

if TYPE_CHECKING:
    import pandas

# Under these, null is a number that is not finite. Under any other key it is None.
_NUMBERS = frozenset({"bias_db", "msd_db", "worst_node_db", "before", "after", "sets"})
_NODE_NAMES = frozenset({"nodes", "edges", "links", "link", "cut_off"})
_ROWS = frozenset({"baseline", "cuts", "crashes", "worst"})


class Findings(Record):
    """What stress found for one experiment. `cuts` and `crashes` have the worst first."""

    parameters: dict[str, Any]
    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]
    headline: str
    failed: bool
    ranked_by: str
    cuts: list[Record]
    crashes: list[Record]
    cut_search: Record
    crash_search: Record
    # Any stands for None, which these are only if the search was stopped before them.
    baseline: Record | Any
    lost_message: Record | Any
    margins: Record | Any
    schedules: Record | None
    smallest_failure: Record | None
    remedies: list[Record]
    finished: bool

    def __repr__(self) -> str:
        return f"<Findings {self.parameters}: {self.headline}>" if self.parameters else f"<Findings: {self.headline}>"


class StressResult(Findings, Stored):
    """The findings on the first experiment that fails, or else on the first. `experiments` has those on each."""

    scenario: str
    version: str
    experiments: list[Findings]
    interrupted: bool
    warnings: list[str]
    readings: list[str]

    def table(self, name: str) -> "pandas.DataFrame":
        """Return the table "cuts" or "crashes" as a DataFrame. It needs pandas."""
        names = {str(label) for findings in self.experiments for label in findings.nodes}
        return read_table(self._table_file(name), text_columns={"failed"}, names=names)

    def __repr__(self) -> str:
        return f"<Stress of {self.scenario} on {len(self.nodes)} nodes. {self.headline}>"

    def _repr_html_(self) -> str:
        pictures = self._files("figures/*.svg")
        return _html.render_stress(self.scenario, self.headline, self.failed, pictures, self.directory)


def decode_stress(document: Mapping[str, Any], labels: Mapping[str, Hashable], directory: Path | None) -> StressResult:
    def fields(part: Mapping[str, Any]) -> dict[str, object]:
        return {key: decoded(key, value) for key, value in part.items()}

    def decoded(key: str, value: Any) -> object:
        if value is None:
            return math.nan if key in _NUMBERS else None
        if key in ("parameters", "faults"):  # they stay as a scenario spells them
            return value
        if key in ("edges", "links"):
            return [decoded("link", link) for link in value]
        if isinstance(value, list):
            return (tuple if key == "link" else list)(decoded(key, entry) for entry in value)
        if isinstance(value, dict) and key in _ROWS:
            return Record(fields({"links": [], "nodes": [], "cut_off": [], "unmet": [], "unresolved": False, **value}))
        if isinstance(value, dict):
            return (Findings if key == "experiments" else Record)(fields(value))
        return labels.get(value, value) if key in _NODE_NAMES else value

    return StressResult({**fields(document), "directory": directory})
