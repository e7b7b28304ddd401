"""The parts of result.json as Python objects. docs/results.md describes their keys."""
import difflib
import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from ._arrays import Floats
from ._keys import keys_of, kind_under

# JSON has an object keyed by node under these.
_PER_NODE = frozenset({
    "estimates", "standard_errors", "skipped_rounds", "bias", "bias_limit", "bias_limit_exact", "theta", "z", "q",
    "steps", "step_bounds", "node_msd_db", "nodes", "node_standard_errors", "predicted", "reference_points"})
_NODE_NAMES = frozenset({"nodes", "edges", "down", "lying", "node", "from", "to"})
# Under any other key, null is a number that is not finite.
_NOT_NUMBERS = frozenset({
    "exact", "stable", "mean_square_stable", "tells_fault_from_none", "msd", "excess_cost", "disagreement",
    "met"})
_LISTS = frozenset({
    "assumptions", "conserves", "notes", "classes", "down", "links", "warnings", "readings", "events", "seeds",
    "requirements", "lying"})


class Record(Mapping[str, Any]):
    """An object of result.json. Its keys are also its attributes.

    A key that this result lacks is None as an attribute, or [] for the main lists. Any other name raises
    AttributeError. As a mapping, the object has only the keys that are present.
    """

    # The kind says which keys the object may have.
    _kind = ""

    def __init__(self, fields: Mapping[str, object], kind: str = "") -> None:
        """Results are made by run, simulate, predict, stress and load, and not by hand."""
        self._fields = dict(fields)
        self._kind = kind or self._kind

    def __getitem__(self, key: str) -> Any:
        return self._fields[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, key: str) -> Any:
        missing = f"{type(self).__name__} has no attribute {key!r}"
        if key.startswith("_"):  # pickle and copy ask for these before there are any fields
            raise AttributeError(missing)
        if key in self._fields:
            return self._fields[key]
        if key in keys_of(self._kind):
            return [] if key in _LISTS else None
        similar = difflib.get_close_matches(key, dir(self), n=1)
        raise AttributeError(f"{missing}; did you mean {similar[0]!r}?" if similar else missing)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields, *keys_of(self._kind)})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._fields.items())})"

    # Mapping would compare the arrays inside, which raises.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


class Prediction(Record):
    """The theory of one experiment, as in `result.experiments[0].prediction`.

    An array has a row or an entry for each node, except for `optimum`. A number that is not known is NaN, and so is
    the level in dB of zero. A key that is absent is None, or [] for a list. docs/results.md has all keys.

    Attributes
    ----------
    optimum : array
        The minimiser of the sum of all nodes' costs.
    bias, bias_db : array, float
        The reference, by default the optimum, minus where each node ends, and its squared norm in dB.
    bias_limit, bias_limit_db : array, float
        The same in the limit of small steps.
    exact : bool or None
        Whether the estimates end at the optimum.
    msd_db, node_msd_db : float, array
        The mean-square deviation in the steady state, over all nodes and at each. `msd_note` says why it is missing.
    stable, mean_square_stable : bool or None
        Whether the mean settles, and whether single trials stay bounded. None stands for undecided.
    steps, largest_stable_step : array, float
        Each node's step, and the largest step.max that is stable.
    rounds_needed : float
        Roughly how many rounds a run takes without acceleration.
    q : array
        The weight of each node's cost in what the network minimises. Unequal ones cause a bias.
    advice : record or None
        The `overweighted` and `underweighted` nodes, and `remedies`, each with its `settings` and `bias_db`.
    conserves, notes : list of str
        The quantities that no round changes, and remarks on this prediction.

    Examples
    --------
    >>> import diffnet
    >>> p = diffnet.predict(topology={"kind": "ring", "nodes": 5}, strategy="extra").experiments[0].prediction
    >>> p.exact, p.stable, p.bias.shape
    (True, True, (5, 4))
    """

    _kind = "prediction"

    optimum: Floats
    # It is None in the result of an earlier release, which measured from the optimum.
    reference: str | None
    reference_points: Floats | None
    bias: Floats
    bias_db: float
    bias_limit: Floats
    bias_limit_db: float
    bias_limit_exact: Floats | None
    exact: bool | None
    theta: Floats
    z: Floats
    q: Floats
    steps: Floats
    step_bounds: Floats
    assumptions: list[Record]
    stable: bool | None
    largest_stable_step: float
    rounds_needed: float
    msd_db: float
    node_msd_db: Floats | None
    mean_square_stable: bool | None
    conserves: list[str]
    classes: list[str]
    test: Record | None
    advice: Record | None
    mixing: Record | None
    approximate: str | None
    notes: list[str]

    def __repr__(self) -> str:
        return f"<Prediction: optimum {self.optimum}, bias {self.bias_db:.1f} dB, stable in the mean {self.stable}>"


class Experiment(Record):
    """One point of the sweep, as in `result.experiments[0]`.

    A key that is absent is None, or [] for a list. So what is measured is None in the result of `predict`. A number
    that is not finite is NaN. docs/results.md has all keys.

    Attributes
    ----------
    parameters : dict
        The values of the swept keys, by dotted key.
    nodes, edges, directed : list, list of pairs, bool or None
        The network, by its labels. If it is directed, each edge is a sender and a receiver.
    estimates, standard_errors : array
        The final estimates, with a row for each node. Under random faults they are a mean, which has errors.
    status, rounds, trials : str, int, int
        How it ended ("converged", "completed", "round-limit", "diverged" or "interrupted"), and after what work.
    verdict, reason : str
        Whether the estimates match the theory ("agrees", "disagrees" or "inconclusive"), and why.
    path_verdict, path_reason : str
        The same for the learning curve.
    prediction : Prediction
        The theory.
    comparison : record
        What was measured: `bias_db`, `msd_db`, and the bias's `error` against the theory with the `allowed` one.
    last : record
        The last round's `msd`, `excess_cost`, `disagreement`, `test_loss` and `test_accuracy`, not in dB. Each has a
        `mean`, and an array `nodes`.
    messages : record
        The numbers that were `sent`, `dropped` and `lost`, and their `bytes`.
    requirements : list of records
        Each of the scenario's, with its `name`, `limit`, `value` and whether it was `met`.
    down, lying : list
        The nodes that had crashed at the end, and those that lied then.

    Examples
    --------
    >>> import diffnet
    >>> e = diffnet.simulate(topology={"kind": "ring", "nodes": 5}, sweep={"step.max": [0.01]}).experiments[0]
    >>> e.parameters, e.verdict, e.estimates.shape, e.standard_errors
    ({'step.max': 0.01}, 'agrees', (5, 4), None)
    """

    _kind = "experiment"

    parameters: dict[str, Any]
    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]
    directed: bool | None
    prediction: Prediction
    # Any stands for None, so that users of run and simulate need not rule that out.
    estimates: Floats | Any
    standard_errors: Floats | None
    status: str | None
    verdict: str | None
    reason: str | None
    path_verdict: str | None
    path_reason: str | None
    rounds: int | None
    trials: int | None
    accelerated: bool | None
    comparison: Record | Any
    last: Record | None
    messages: Record | None
    gradients: Record | None
    links: list[Record]
    down: list[Hashable]
    lying: list[Hashable]
    requirements: list[Record]
    skipped_rounds: Floats | None
    conformance: Record | None
    kept_every: int | None

    def __repr__(self) -> str:
        outcome = f"{self.verdict}, {self.status} after {self.rounds} rounds" if self.verdict else "a prediction alone"
        return f"<Experiment {self.parameters}: {outcome}>" if self.parameters else f"<Experiment: {outcome}>"


class Decoder:
    """Turns the JSON of one graph's results into records, arrays and labels."""

    def __init__(self, names: list[str], labels: Mapping[str, Hashable]) -> None:
        self._names = names
        self._labels = labels

    def fields(self, document: Mapping[str, Any], kind: str) -> dict[str, object]:
        return {key: self._value(key, value, kind_under(kind, key)) for key, value in document.items()}

    def _conformance(self, document: Mapping[str, Any], kind: str) -> Record:
        """Decode it, or the wrong message in it. There null stands for no mismatch, or for no message."""
        fields: dict[str, object] = {}
        for key, value in document.items():
            if value is None and key != "gap":
                fields[key] = None
            elif key in ("got", "expected"):
                fields[key] = np.array(value, dtype=np.float64)
            elif key == "heard":
                fields[key] = [{self._value("node", name): np.array(values, dtype=np.float64)
                                for name, values in exchange.items()} for exchange in value]
            elif key == "inputs":
                fields[key] = {self._value("node", name): file for name, file in value.items()}
            else:
                fields[key] = self._conformance(value, "sent") if key == "sent" else self._value(key, value)
        return Record(fields, kind)

    def _value(self, key: str, value: Any, kind: str = "") -> object:
        """Decode what a key holds. kind is that of any objects in it."""
        if key == "parameters":
            return value
        if key == "optimum":
            return np.array(value or [], dtype=np.float64)
        if key == "conformance":
            return self._conformance(value, kind)
        if value is None:
            return [] if key in _LISTS or key == "nodes" else None if key in _NOT_NUMBERS else math.nan
        if isinstance(value, dict) and key in _PER_NODE:
            return np.array([value[name] for name in self._names if value], dtype=np.float64)
        if isinstance(value, dict):
            return (Prediction if key == "prediction" else Record)(self.fields(value, kind), kind)
        if key == "edges":
            return [(self._value("node", a), self._value("node", b)) for a, b in value]
        if isinstance(value, list):
            return [self._value(key, entry, kind) for entry in value]
        return self._labels.get(value, value) if key in _NODE_NAMES else value
