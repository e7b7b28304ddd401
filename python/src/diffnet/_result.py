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
from ._swept import with_swept_keys
from ._tables import read_table
from ._trajectory import read_trajectory

if TYPE_CHECKING:
    import pandas

_FORMAT = 1


class Result(Stored):
    """What `run`, `simulate` or `predict` measured and predicted. In a notebook it shows its verdicts and figures.

    Every key of result.json is an attribute, and docs/results.md has them all. One that is absent is None, or [] for
    the main lists. A misspelt one raises AttributeError.

    Attributes
    ----------
    experiments : list of Experiment
        One for each point of the sweep, with its estimates, its verdict and its prediction.
    nodes, edges, directed : list, list of pairs, bool or None
        The first experiment's network, by its labels. Arrays have their rows in the order of `nodes`.
    directory : Path or None
        The run directory, which `load` opens again. It is None for a prediction that was not stored.
    warnings, readings : list of str
        The warnings that were issued, and how each file was understood.
    links, events : list of records
        The messages that were `sent` and `dropped` in each direction, and the timeline of the faults.
    seeds : list of records
        If seed was swept, the mean and the spread of the results over it.

    Examples
    --------
    >>> import diffnet
    >>> result = diffnet.simulate(topology=[("a", "b"), ("b", "c")], sweep={"strategy": ["atc", "cta"]})
    >>> result.nodes, [e.verdict for e in result.experiments]
    (['a', 'b', 'c'], ['agrees', 'agrees'])
    """

    _kind = "result"

    scenario: str
    # It is None in the result of a release that did not store it.
    version: str | None
    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]
    directed: bool | None
    experiments: list[Experiment]
    warnings: list[str]
    readings: list[str]
    events: list[Record]
    links: list[Record]
    seeds: list[Record]
    directory: Path | None

    def table(self, name: str) -> "pandas.DataFrame":
        """Return a table of the run directory as a pandas DataFrame, with one observation in a row.

        A table that has the column `experiment` has a column for each swept key after it, such as "step.max". A list or
        a dict is there as JSON text, and a key that an experiment does not set is missing. If the table has a column of
        that name already, the key's is called "sweep." and the key.

        Parameters
        ----------
        name : str
            One of `tables`. "experiments" has a row for each experiment, "learning" the measured and the predicted
            curves by round, "estimates" each final estimate, and "node-scores" each node's MSD.

        Raises
        ------
        InputError
            There is no such table, or this is a prediction, which has none.
        ImportError
            pandas is not installed.

        Examples
        --------
        >>> import diffnet
        >>> result = diffnet.simulate("quickstart", sweep={"step.max": [0.01, 0.02]}, stop={"rounds": 50})
        >>> result.table("learning").groupby("step.max")["round"].max().to_dict()
        {0.01: 50, 0.02: 50}
        """
        if self.directory is None or self.experiments[0].verdict is None:
            raise InputError("a prediction has no tables; run or simulate the scenario")
        if not self.tables:
            with _analysed(self.directory) as copy:
                return Result({**self, "directory": copy}).table(name)
        words = {key for e in self.experiments for key, value in e.parameters.items() if isinstance(value, str)}
        names = {str(label) for e in self.experiments for label in e.nodes}
        table = read_table(self._table_file(name), text_columns=words, names=names)
        return with_swept_keys(table, [e.parameters for e in self.experiments])

    def trajectory(self, experiment: int = 0) -> Record:
        """Return the estimates over the rounds, which a run stores if it is given keep="estimates".

        Parameters
        ----------
        experiment : int
            Its position in `experiments`.

        Returns
        -------
        record
            `rounds` holds the rounds that were kept, from 0. `first_trial` and the trials' `mean` are arrays by round,
            node and coordinate.

        Raises
        ------
        InputError
            There is no such experiment, or its estimates were not kept.

        Examples
        --------
        >>> import diffnet
        >>> result = diffnet.simulate(topology={"kind": "ring", "nodes": 5}, keep="estimates", stop={"rounds": 20})
        >>> result.trajectory().mean.shape
        (21, 5, 4)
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
        """Write the matrices, the data and the results as arrays, as `diffnet export` does.

        Parameters
        ----------
        path : str or path
            A new file, whose name ends in .mat for MATLAB or in .npz for NumPy. In a sweep, the names of an
            experiment's arrays begin with e0_, e1_ and so on. `diffnet export --help` lists them.

        Raises
        ------
        InputError
            The file exists or has another ending, or this is a prediction that was not stored.

        Examples
        --------
        >>> import diffnet, numpy
        >>> diffnet.simulate(topology={"kind": "ring", "nodes": 5}).export("ring.npz")
        >>> with numpy.load("ring.npz") as arrays:
        ...     arrays["A2"].shape
        (5, 5)
        """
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
    """Open a run directory, whichever release wrote it, or that of `stress`. Nothing in it is changed.

    Parameters
    ----------
    directory : str or path
        The folder, or its result.json. If the run was killed or is still going, the result is worked out from its
        last checkpoint.

    Returns
    -------
    Result or StressResult
        What the call that made the directory returned, with the same labels for the nodes.

    Raises
    ------
    InputError
        The folder is no run directory, is a shard with no result of its own, or needs a later release.

    Examples
    --------
    >>> import diffnet
    >>> first = diffnet.simulate(topology=[(1, 2), (2, 3)], out="line")
    >>> diffnet.load("line").nodes
    [1, 2, 3]
    """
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
    fields = Decoder(document["nodes"], labels).fields(common, "result")
    shared_graph = {key: fields[key] for key in ("nodes", "edges", "directed") if key in fields}
    experiments = []
    for experiment in document["experiments"]:
        own = Decoder(experiment.get("nodes", document["nodes"]), labels).fields(experiment, "experiment")
        experiments.append(Experiment({"edges": [], **({} if "nodes" in own else shared_graph), **own}))
    return Result({**fields, "experiments": experiments, "directory": directory})
