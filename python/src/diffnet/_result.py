"""The result of a command, read from its run directory."""
import contextlib
import json
import os
import shutil
import tempfile
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _html, _labels
from ._errors import InputError
from ._messages import Messages
from ._process import call
from ._records import Decoder, Experiment, Record
from ._stored import Stored
from ._stress import decode_stress
from ._tables import read_table
from ._trajectory import read_trajectory

if TYPE_CHECKING:
    import pandas

_FORMAT = 1


class Result(Stored):
    """What a command measured and predicted. Every key of result.json is an attribute."""

    scenario: str
    # It is None in the result of a release that did not store it.
    version: str | None
    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]
    experiments: list[Experiment]
    warnings: list[str]
    readings: list[str]
    events: list[Record]
    links: list[Record]
    seeds: list[Record]
    directory: Path | None

    def table(self, name: str) -> "pandas.DataFrame":
        """Return a table of the run directory, such as "learning" or "experiments". It needs pandas."""
        if self.directory is None or self.experiments[0].verdict is None:
            raise InputError("a prediction has no tables; run or simulate the scenario")
        if not self.tables:
            with _analysed(self.directory) as copy:
                return Result({**self, "directory": copy}).table(name)
        words = {key for e in self.experiments for key, value in e.parameters.items() if isinstance(value, str)}
        names = {str(label) for e in self.experiments for label in e.nodes}
        return read_table(self._table_file(name), text_columns=words, names=names)

    def trajectory(self, experiment: int = 0) -> Record:
        """Return the estimates that `keep="estimates"` stored: `rounds`, `first_trial` and `mean`.

        The last two are arrays by round, node and coordinate.
        """
        if not -len(self.experiments) <= experiment < len(self.experiments):
            raise InputError(f"there is no experiment {experiment}; the last is {len(self.experiments) - 1}")
        chosen = self.experiments[experiment]
        if self.directory is None or chosen.kept_every is None:
            raise InputError('the estimates were not kept; run or simulate the scenario with keep="estimates"')
        if "trajectories" not in self.tables:
            with _analysed(self.directory) as copy:
                return read_trajectory(copy, experiment % len(self.experiments), chosen.estimates.shape)
        return read_trajectory(self.directory, experiment % len(self.experiments), chosen.estimates.shape)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the result to a .mat or .npz file, as `diffnet export` does."""
        if self.directory is None:
            raise InputError("this prediction was not stored, so it cannot be exported; give predict the option out")
        call(["export", str(self.directory), os.path.abspath(path)], Messages(warnings=False))

    def __repr__(self) -> str:
        return f"<Result of {self.scenario} on {len(self.nodes)} nodes. {_html.headline(self.experiments)}>"

    def _repr_html_(self) -> str:
        figures = self._files("figures/*.svg")
        return _html.render(self.scenario, self.experiments, self.warnings, figures, self.directory)


# Any stands for StressResult, so that those who open a run need not rule that out.
def load(directory: str | os.PathLike[str]) -> Result | Any:
    """Open a run directory, whichever release wrote it, or that of `stress`. Nothing in it is changed."""
    path = Path(directory).absolute()
    if path.name == "result.json":
        path = path.parent
    labels = _labels.restore(path)
    document = read_document(path)
    if document is not None and not document.get("experiments") and "shard" in document:
        raise InputError(f"{path}: this shard has no result of its own; join the shards with `diffnet merge`")
    if document is not None and "cuts" in document:
        return decode_stress(document, labels, path)
    if document is not None:
        return decode(document, labels, path)
    if not any((path / name).is_file() for name in ("checkpoint.cbor", "measurements.json")):
        raise InputError(f"{path}: not a run directory: it has no whole result.json, and no checkpoint.cbor")
    with _analysed(path) as copy:  # the run was killed, or is still going
        return decode(json.loads((copy / "result.json").read_bytes()), labels, path)


@contextlib.contextmanager
def _analysed(directory: Path) -> Iterator[Path]:
    """Give a copy of a run directory in which diffnet has written the result and the tables afresh."""
    with tempfile.TemporaryDirectory(prefix="diffnet-") as temporary:
        copy = Path(temporary, "run")
        for path in directory.rglob("*"):
            if path.is_file() and not path.name.startswith("."):  # those are locks, and files half written
                target = copy / path.relative_to(directory)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)
        messages = Messages(warnings=False, tidy=lambda text: text.replace(str(copy), str(directory)))
        call(["analyze", str(copy)], messages)
        yield copy


def read_document(directory: Path) -> dict[str, Any] | None:
    """Return the content of result.json, or None if that is missing or not whole."""
    try:
        document = json.loads((directory / "result.json").read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    if not isinstance(document, dict) or "format" not in document:
        return None
    if document["format"] != _FORMAT:
        raise InputError(f"{directory}: the format {document['format']} needs a later release of diffnet")
    return document


def decode(document: Mapping[str, Any], labels: Mapping[str, Hashable], directory: Path | None) -> Result:
    common = {key: value for key, value in document.items() if key != "experiments"}
    fields = Decoder(document["nodes"], labels).fields(common)
    experiments = []
    for experiment in document["experiments"]:
        own = Decoder(experiment.get("nodes", document["nodes"]), labels).fields(experiment)
        experiments.append(Experiment({"nodes": fields["nodes"], "edges": fields.get("edges", []), **own}))
    return Result({**fields, "experiments": experiments, "directory": directory})
