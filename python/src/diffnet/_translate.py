"""Turns the Python value under a scenario's key into JSON, and into files where it is large."""
import os
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ._arrays import entries, floats, has_default_index, is_array, is_collection, is_frame, is_range, is_series
from ._cost import cost_keys, stage_data
from ._errors import InputError, warn
from ._network import is_labelled_matrix
from ._nodes import Nodes, text_of
from ._scalars import scalar
from ._staging import Staging
from ._topology import Directed, Topologies, is_graph, stage_table

if TYPE_CHECKING:
    import pandas

_NODE = re.compile(r"topology\.(nodes\.\d+|(edges|add)\.\d+\.\d+)|schedule\.links(\.\d+){3}"
                   r"|faults\.\d+\.(nodes\.\d+|links\.\d+\.\d+|each\.\d+\.[01])|strategies\.[^.]+\.nodes\.\d+")
_PATH = re.compile(r".*\.file|cost(\.targets)?\.test|(cost|strategies\.[^.]+)\.command(\.\d+)?")
_SWEPT = re.compile(r"sweep(?:\.\d+)?\.(\D.*)")
_DEEPEST = 32


def swept_key(key: str) -> str | None:
    """Return step.max for sweep.step.max, and None for a key that is not one of a sweep."""
    match = _SWEPT.fullmatch(key)
    return match[1] if match else None


class Translator:
    """Translates the keys of one scenario. The topology must come first, since the others name its nodes."""

    def __init__(self, nodes: Nodes, staging: Staging, directed: Directed) -> None:
        self._nodes = nodes
        self._staging = staging
        self._in_sweep = False
        self.topologies = Topologies(nodes, staging, directed)
        self.attributes_used = False
        # has_typed_labels says that a DataFrame was given as cost.file alone, so cost.labels must be set beside it.
        self.has_typed_labels = False
        # paths holds the words that may name the user's own files.
        self.paths: set[str] = set()
        # Each rule rewrites a Python form of the keys that it matches. Any other key passes as it is.
        rules: dict[str, Callable[[object, str], object]] = {
            r"topology": self._topology,
            r"cost": self._cost,
            r"cost\.data|(step|period|initial)\.each": self._per_node,
            r"(strategies\.[^.]+\.)?parameters\.[^.]+\.each": self._per_node,
            r"cost\.(file|test)": self._data_table,
            r"cost\.(features|targets)": self._columns,
            r"weights\.\w+": self._weights,
            r"(weights\.\w+|initial)\.file": self._matrix_file,
            r"step|period": self._profile,
            r"initial": self._initial,
            r"faults\.\d+": self._fault,
            r"(faults\.\d+|strategies\.[^.]+)\.nodes": self._some_nodes,
            r"faults\.\d+\.each": self._directions,
            r"faults\.\d+\.file": self._link_table,
            r"faults\.\d+\.links|schedule\.links\.\d+|topology\.add": self._links,
            r"(cost|strategies\.[^.]+)\.command": self._command,
            r"strategies\..*\.(start|round)": self._recursion,
        }
        self._rules = {re.compile(pattern): rule for pattern, rule in rules.items()}

    def translate(self, key: str, value: object) -> object:
        swept = swept_key(key)
        self._in_sweep = swept is not None
        if swept is not None and is_collection(value) and not is_graph(value):
            return [self._value(swept, choice, 0) for choice in entries(value)]
        return self._value(key, value, 0)

    def _value(self, key: str, value: object, depth: int) -> object:
        if value is None:
            return None
        if depth > _DEEPEST:
            raise InputError(f"{key}: nested more than {_DEEPEST} deep")
        if _NODE.fullmatch(key):
            return self._nodes.name(value)
        for pattern, rule in self._rules.items():
            if pattern.fullmatch(key):
                value = rule(value, key)
        if is_collection(value):
            return [self._value(f"{key}.{i}", entry, depth + 1) for i, entry in enumerate(entries(value))]
        if isinstance(value, Mapping):
            return {text_of(name): self._value(f"{key}.{name}", entry, depth + 1) for name, entry in value.items()}
        single = scalar(value, key)
        if isinstance(single, str) and (isinstance(value, os.PathLike) or _PATH.fullmatch(key)):
            self.paths.update(single.split() if key.endswith(".command") else [single])
        return single

    def _topology(self, value: object, key: str) -> object:
        return self.topologies.keys(value, swept=self._in_sweep)

    def _cost(self, value: object, key: str) -> object:
        if is_array(value):
            value = {"file": value}
        return cost_keys(value, self._nodes, self._staging) if isinstance(value, Mapping) else value

    def _per_node(self, value: object, key: str) -> object:
        return self._nodes.by_name(value, key)

    def _data_table(self, value: object, key: str) -> object:
        stem = "test" if key == "cost.test" else "data"
        self.has_typed_labels |= is_frame(value) and key == "cost.file"
        return stage_data(value, stem, self._staging, key) if is_array(value) else value

    def _columns(self, value: object, key: str) -> object:
        if key == "cost.targets" and not isinstance(value, Mapping) or getattr(value, "ndim", 1) > 1:
            raise InputError(f"{key}: arrays cannot be set or swept alone; give a whole cost with features and targets")
        return value

    def _weights(self, value: object, key: str) -> object:
        return {"file": value} if is_array(value) or isinstance(value, os.PathLike) else value

    def _matrix_file(self, value: object, key: str) -> object:
        if not is_array(value):
            return value
        if is_frame(value):
            value = self._in_node_order(value, key, columns_too=key != "initial.file")
        return self._staging.add_matrix(key.partition(".")[0], value, key.removesuffix(".file"))

    def _in_node_order(self, frame: "pandas.DataFrame", key: str, *, columns_too: bool) -> object:
        def places(index: "pandas.Index[object]") -> list[int]:
            names = self._nodes.of_index(index, key)
            if not self._nodes.are_all(names):
                odd = sorted(set(names) ^ set(self._nodes.order())) or "that are repeated"
                raise InputError(f"{key}: the labels must name each node once; check those {odd}")
            place = {name: i for i, name in enumerate(names)}
            return [place[name] for name in self._nodes.order()]

        if not columns_too:
            return floats(frame, key)[places(frame.index)]
        # Where only one side has labels, the other is in the same order.
        labelled = [side for side in (frame.index, frame.columns) if not has_default_index(side)] or [frame.index]
        if frame.shape[0] != frame.shape[1]:
            raise InputError(f"{key}: expected a square matrix, found one of the shape {frame.shape}")
        if len(labelled) == 1 and self._nodes.are_all(range(len(frame))):
            if is_range(labelled[0]):  # one side was sliced, as in frame[::-1], and the other was not
                labelled = [frame.index, frame.columns]
            elif not frame.index.equals(frame.columns):
                warn(f"{key}: only one side has labels, so the other was taken in the same order")
        orders = [places(side) for side in labelled]
        return floats(frame, key)[np.ix_(orders[0], orders[-1])]

    def _profile(self, value: object, key: str) -> object:
        return {"each": value} if is_collection(value) else value

    def _initial(self, value: object, key: str) -> object:
        if is_series(value) and not has_default_index(value.index) and self._nodes.are_all(value.index):
            return {"each": value}
        if is_series(value) and self._nodes.are_all(value.index) and \
                list(map(self._nodes.name, value.index)) != self._nodes.order():
            raise InputError(f"{key}: the index 0, 1, ... may hold the nodes' labels or count coordinates; "
                             "give {'each': series} or {'all': series}")
        if is_collection(value):
            return {"file": value if is_array(value) else floats(value, key)}
        return value

    def _fault(self, value: object, key: str) -> object:
        if not isinstance(value, Mapping) or value.get("attribute") is None:
            return value
        self.attributes_used = True
        if not self.topologies.inline:
            return value
        if len(self.topologies.networks) > 1:
            raise InputError(f"{key}.attribute: in a sweep over graphs, each needs edge attributes, and nodes that are "
                             "numbered must be in ascending order; give each graph a grid with its own faults")
        return self.topologies.inline[0].spell_out(value, key)

    def _some_nodes(self, value: object, key: str) -> object:
        # A tuple may be one node's label.
        return [value] if isinstance(value, tuple) and value in self._nodes else value

    def _directions(self, value: object, key: str) -> object:
        if is_series(value) or isinstance(value, Mapping):
            return [[*link, amount] if isinstance(link, tuple) else [link, amount] for link, amount in value.items()]
        return value

    def _link_table(self, value: object, key: str) -> object:
        if is_frame(value):
            if not is_labelled_matrix(value, self._nodes):
                return stage_table(value, "links", self._nodes, self._staging)
            value = self._in_node_order(value, key, columns_too=True)
        return self._staging.add_matrix("links", value, key) if is_array(value) else value

    def _links(self, value: object, key: str) -> object:
        return list(getattr(value, "edges")()) if is_graph(value) else value

    def _command(self, value: object, key: str) -> object:
        # Text is split into words, but a path is one word.
        return [value] if isinstance(value, os.PathLike) else value

    def _recursion(self, value: object, key: str) -> object:
        return textwrap.dedent(value).strip("\n") if isinstance(value, str) else value
