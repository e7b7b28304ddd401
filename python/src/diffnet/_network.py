"""A graph from Python, and the two ways in which diffnet can be given it: as a list of edges, or as GraphML."""
import datetime
import html
import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrays import floats, has_default_index, is_collection
from ._errors import InputError
from ._nodes import Nodes
from ._scalars import scalar

if TYPE_CHECKING:
    import pandas

_COORDINATES = ("x", "y", "longitude", "latitude", "lon", "lat")
# In a file, diffnet reads such a name as a whole number: 2.0 is node 2.
_RESPELT = re.compile(r"-?(0|[1-9]\d*)(\.0*|,00?)|-?\d(\.\d+)?[eE]\+\d{2,3}")
_WHOLE = re.compile(r"[-+]?[0-9]+")
# Two nodes and two values.
_MOST_COLUMNS_OF_LINKS = 4
_GIVES = {"loss": "loss", "delivery": "delivery", "prr": "delivery", "pdr": "delivery"}


@dataclass
class Network:
    names: list[str]
    # Each edge has its two ends and its attributes.
    edges: list[tuple[str, str, dict[str, str]]]
    directed: bool = False
    coordinates: dict[str, dict[str, str]] = field(default_factory=dict)

    def has_attributes(self) -> bool:
        return any(self.coordinates.values()) or any(attributes for _, _, attributes in self.edges)

    def survives_a_file(self) -> bool:
        """Say whether diffnet would read the same names in the same order from a file, where it sorts numbers."""
        if any(not name.isprintable() or _RESPELT.fullmatch(name) for name in self.names):
            return False
        if not all(map(_WHOLE.fullmatch, self.names)):
            return True
        return self.names == sorted(self.names, key=lambda name: (int(name), name))

    def inline(self, *, keep_directions: bool) -> dict[str, object]:
        """Return the keys of a topology that lists each edge once, or each direction in which one goes."""
        pairs = [(a, b) for a, b, _ in self.edges]
        if keep_directions and not self.directed:
            pairs += [(b, a) for a, b in pairs]
        links = {(a, b) if keep_directions else frozenset((a, b)): [a, b] for a, b in pairs}
        return {"nodes": self.names, "edges": list(links.values())}

    def folding_note(self, *, keep_directions: bool) -> str:
        """Return what diffnet would say of a file with this network, or "" if nothing is left out."""
        weights = ["edge weights"] if any("weight" in attributes for _, _, attributes in self.edges) else []
        if keep_directions:
            return "left out edge weights" if weights else ""
        folded = "folded into a simple undirected graph, leaving out "
        if self.directed:
            return folded + ", ".join(["directions", *weights]) + "; topology.directed: true keeps the directions"
        return folded + "edge weights" if weights else ""

    def graphml(self) -> bytes:
        def data(attributes: Mapping[str, str], prefix: str) -> str:
            return "".join(f'<data key="{prefix}{html.escape(key)}">{html.escape(text)}</data>'
                           for key, text in attributes.items())

        def declare(domain: str, keys: Iterable[str]) -> list[str]:
            return [f'<key id="{domain}-{key}" for="{domain}" attr.name="{key}" attr.type="string"/>'
                    for key in sorted({html.escape(key) for key in keys})]

        return "\n".join([
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *declare("node", (key for place in self.coordinates.values() for key in place)),
            *declare("edge", (key for _, _, attributes in self.edges for key in attributes)),
            f'<graph edgedefault="{"directed" if self.directed else "undirected"}">',
            *(f'<node id="{html.escape(name)}">{data(self.coordinates.get(name, {}), "node-")}</node>'
              for name in self.names),
            *(f'<edge source="{html.escape(a)}" target="{html.escape(b)}">{data(attributes, "edge-")}</edge>'
              for a, b, attributes in self.edges),
            "</graph></graphml>\n",
        ]).encode()

    def spell_out(self, fault: Mapping[str, object], where: str) -> dict[str, object]:
        """Return a fault with `each` in place of `attribute`, which diffnet takes only from a graph's file."""
        keys = dict(fault)
        attribute = str(keys.pop("attribute"))
        each = [[a, b, values[attribute]] for a, b, values in self.edges if attribute in values and a != b]
        if not each:
            raise InputError(f"{where}.attribute: no edge has the attribute {attribute!r}")
        if not self.directed:
            each += [[b, a, value] for a, b, value in each]
        if keys.get("kind") == "loss":
            keys["gives"] = keys.get("gives") or _GIVES.get(attribute.lower())
            if keys["gives"] is None:
                raise InputError(f"{where}.gives: missing; say whether {attribute} gives loss or delivery")
            if self.directed and keys["gives"] == "delivery":
                keys.setdefault("unlisted", "cut")  # as it is for a file
        return {**keys, "each": each}


def from_networkx(graph: Any, nodes: Nodes) -> Network:
    names = nodes.add(graph.nodes)
    name = dict(zip(graph.nodes, names))
    edges = [(name[a], name[b], _texts(attributes)) for a, b, attributes in graph.edges(data=True)]
    coordinates = {name[label]: _coordinates(attributes) for label, attributes in graph.nodes(data=True)}
    return Network(names, edges, graph.is_directed(), coordinates)


def is_labelled_matrix(frame: "pandas.DataFrame", nodes: Nodes) -> bool:
    """Say whether a frame has the same labels on both sides, and is not a list of links that is square by chance."""
    if sorted(map(nodes.name, frame.index)) != sorted(map(nodes.name, frame.columns)):
        return False
    if not has_default_index(frame.columns) or len(frame) > _MOST_COLUMNS_OF_LINKS:
        return True
    try:
        matrix = np.nan_to_num(floats(frame.sort_index(), "topology"))
    except InputError:
        return False
    symmetric = len(frame) > 2 and np.array_equal(matrix, matrix.T)
    return bool(symmetric or not matrix.diagonal().any() or ((matrix >= 0) & (matrix <= 1)).all())


def from_adjacency(frame: "pandas.DataFrame", nodes: Nodes) -> Network:
    """Return the network of a matrix whose rows and columns have the same labels, in the order of the rows."""
    names = nodes.add(frame.index)
    column = {nodes.name(label): j for j, label in enumerate(frame.columns)}
    matrix = floats(frame, "topology")[:, [column[name] for name in names]]
    matrix[np.isnan(matrix)] = 0  # a blank is zero, as in a file
    np.fill_diagonal(matrix, 0)
    directed = not np.array_equal(matrix, matrix.T)
    weighted = not np.isin(matrix, (0, 1)).all()
    edges = [(names[i], names[j], {"weight": repr(float(matrix[i, j]))} if weighted else {})
             for i, j in np.argwhere(matrix if directed else np.triu(matrix))]
    return Network(names, edges, directed)


def _coordinates(attributes: Mapping[object, object]) -> dict[str, str]:
    found: dict[object, object] = {key: attributes[key] for key in _COORDINATES if key in attributes}
    position = attributes.get("pos")
    if is_collection(position):
        found.update(zip(("x", "y"), position))
    return _texts(found)


def _texts(attributes: Mapping[object, object]) -> dict[str, str]:
    """Return as text the attributes that could be measurements."""
    texts = {str(key): str(scalar(value, "topology")) for key, value in attributes.items()
             if isinstance(value, (str, numbers.Real, datetime.timedelta)) and value == value}  # NaN is no value
    return {key: text for key, text in texts.items() if (key + text).isprintable()}
