"""The result of stress. docs/stress.md describes its keys."""
import math
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _html
from ._keys import kind_under
from ._records import Record
from ._stored import Stored
from ._swept import with_swept_keys
from ._tables import read_table

if TYPE_CHECKING:
    import pandas

# Under these, null is a number that is not finite. Under any other key it is None.
_NUMBERS = frozenset({"bias_db", "msd_db", "worst_node_db", "before", "after", "sets"})
_NODE_NAMES = frozenset({"nodes", "edges", "links", "link", "cut_off"})


class Findings(Record):
    """What `stress` found for one experiment, as in `found.experiments[0]`.

    A key that is absent is None. A level in dB that is zero, unbounded or not known is NaN. docs/stress.md has all
    keys.

    Attributes
    ----------
    parameters : dict
        The values of the swept keys, by dotted key.
    failed, headline : bool, str
        Whether anything breaks a requirement or a claim, and the answer in words.
    cuts, crashes : list of records
        A row for each set that was tried, with the worst first. It has the `links` or `nodes` that fail, `bias_db`,
        `msd_db`, `stable`, whether the requirements are `met`, and the nodes that are `cut_off`.
    baseline : record
        Such a row for the scenario as it is.
    margins : record or None
        The largest `loss` and `delay` on all links that can be borne.
    lost_message : record or None
        Whether one lost message has a `lasting` effect, and the `link`, `round` and `bias_db` of the worst.
    smallest_failure : record or None
        Its `faults`, which can be given to `run`, the `reason`, and whether real processes `confirmed` it.
    remedies : list of records
        The changes that help most, each with its `name` and `settings`, and the worst case `before` and `after`.

    Examples
    --------
    >>> import diffnet
    >>> found = diffnet.stress(topology=[(0, 1), (1, 2), (2, 0), (2, 3)], step={"max": 1e-3})
    >>> worst = found.experiments[0].cuts[0]
    >>> worst.links, worst.cut_off
    ([(2, 3)], [3])
    """

    _kind = "findings"

    parameters: dict[str, Any]
    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]
    directed: bool | None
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
    """What `stress` returns. In a notebook it shows its answer, and the network with its weak points.

    It has the attributes of Findings, such as `failed`, `headline`, `cuts`, `crashes` and `smallest_failure`, for the
    first experiment that fails, or else for the first.

    Attributes
    ----------
    experiments : list of Findings
        Those on each point of the sweep. `experiment` is the position of the one that this result repeats.
    interrupted : bool
        Whether the search was stopped before its end.
    directory : Path
        The folder with the report, which `load` opens again.
    warnings : list of str
        The warnings that were issued.

    Examples
    --------
    >>> import diffnet
    >>> found = diffnet.stress(topology={"kind": "ring", "nodes": 4})
    >>> found.failed, len(found.cuts), found.tables
    (False, 4, ['crashes', 'cuts'])
    """

    _kind = "stress"

    scenario: str
    version: str
    experiments: list[Findings]
    interrupted: bool
    warnings: list[str]
    readings: list[str]

    def table(self, name: str) -> "pandas.DataFrame":
        """Return the sets that were tried as a pandas DataFrame, with the worst of each experiment first.

        Its columns are `experiment`, each swept key as in Result.table, `rank`, the links or nodes that `failed`, and
        figures such as `bias_db`, `msd_db` and `met`.

        Parameters
        ----------
        name : str
            "cuts" or "crashes".

        Raises
        ------
        InputError
            There is no such table.
        ImportError
            pandas is not installed.

        Examples
        --------
        >>> import diffnet
        >>> found = diffnet.stress(topology={"kind": "ring", "nodes": 4}, sweep={"step.max": [1e-3]})
        >>> list(found.table("cuts").columns[:4])
        ['experiment', 'step.max', 'rank', 'failed']
        """
        names = {str(label) for findings in self.experiments for label in findings.nodes}
        table = read_table(self._table_file(name), text_columns={"failed"}, names=names)
        return with_swept_keys(table, [findings.parameters for findings in self.experiments])

    def __repr__(self) -> str:
        return f"<Stress of {self.scenario} on {len(self.nodes)} nodes. {self.headline}>"

    def _repr_html_(self) -> str:
        pictures = self._files("figures/*.svg")
        return _html.render_stress(self.scenario, self.headline, self.failed, pictures, self.directory)


def decode_stress(document: Mapping[str, Any], labels: Mapping[str, Hashable], directory: Path | None) -> StressResult:
    def fields(part: Mapping[str, Any], kind: str) -> dict[str, object]:
        return {key: decoded(key, value, kind_under(kind, key)) for key, value in part.items()}

    def decoded(key: str, value: Any, kind: str = "") -> object:
        if value is None:
            return math.nan if key in _NUMBERS else None
        if key in ("parameters", "faults"):  # they stay as a scenario spells them
            return value
        if key in ("edges", "links"):
            return [decoded("link", link) for link in value]
        if isinstance(value, list):
            return (tuple if key == "link" else list)(decoded(key, entry, kind) for entry in value)
        if isinstance(value, dict) and kind == "row":
            value = {"links": [], "nodes": [], "cut_off": [], "unmet": [], "unresolved": False, **value}
        if isinstance(value, dict):
            return (Findings if key == "experiments" else Record)(fields(value, kind), kind)
        return labels.get(value, value) if key in _NODE_NAMES else value

    return StressResult({**fields(document, "stress"), "directory": directory})
