"""The parts of result.json as Python objects. docs/results.md describes their keys."""
import math
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from ._arrays import Floats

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
    """An object of result.json. Its keys are also its attributes."""

    def __init__(self, fields: Mapping[str, object]) -> None:
        self._fields = dict(fields)

    def __getitem__(self, key: str) -> Any:
        return self._fields[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, key: str) -> Any:
        if not key.startswith("_") and key in self._fields:
            return self._fields[key]
        if not key.startswith("_") and key in type(self).__annotations__:  # declared, and this result lacks it
            return [] if key in _LISTS else None
        raise AttributeError(f"{type(self).__name__} has no attribute {key!r}")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._fields.items())})"

    # Mapping would compare the arrays inside, which raises.
    __eq__ = object.__eq__
    __hash__ = object.__hash__


class Prediction(Record):
    """The theory of one experiment. An array has a row or an entry for each node, except for `optimum`."""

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
    """One point of the sweep. What is measured is None in the result of `predict`."""

    parameters: dict[str, Any]
    nodes: list[Hashable]
    edges: list[tuple[Hashable, Hashable]]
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

    def fields(self, document: Mapping[str, Any]) -> dict[str, object]:
        return {key: self._value(key, value) for key, value in document.items()}

    def _conformance(self, document: Mapping[str, Any]) -> Record:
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
                fields[key] = self._conformance(value) if key == "sent" else self._value(key, value)
        return Record(fields)

    def _value(self, key: str, value: Any) -> object:
        if key == "parameters":
            return value
        if key == "optimum":
            return np.array(value or [], dtype=np.float64)
        if key == "conformance":
            return self._conformance(value)
        if value is None:
            return [] if key in _LISTS or key == "nodes" else None if key in _NOT_NUMBERS else math.nan
        if isinstance(value, dict) and key in _PER_NODE:
            return np.array([value[name] for name in self._names if value], dtype=np.float64)
        if isinstance(value, dict):
            return (Prediction if key == "prediction" else Record)(self.fields(value))
        if key == "edges":
            return [(self._value("node", a), self._value("node", b)) for a, b in value]
        if isinstance(value, list):
            return [self._value(key, entry) for entry in value]
        return self._labels.get(value, value) if key in _NODE_NAMES else value
