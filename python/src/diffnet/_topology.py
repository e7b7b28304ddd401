"""Turns the forms that `topology` may have in Python into a scenario's keys."""
import os
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ._arrays import (dense, entries, has_default_index, is_array, is_collection, is_frame, is_instance, is_range,
                      is_sparse)
from ._errors import InputError, warn
from ._network import Network, from_adjacency, from_networkx, is_labelled_matrix
from ._nodes import Nodes, plain, text_of
from ._rows import records
from ._staging import Staging

if TYPE_CHECKING:
    import pandas


def is_graph(value: object) -> bool:
    return is_instance(value, "networkx", "Graph")


class _Use(NamedTuple):
    """What a scenario does with a graph."""

    swept: bool
    directed: bool


def _is_true(flag: object) -> bool:
    return str(flag).lower() in ("true", "yes", "on")  # as diffnet reads a flag


class Directed(NamedTuple):
    """What a scenario gives topology.directed under that dotted name: a value or None, and any that are swept."""

    value: object
    swept: list[object]


class Topologies:
    """The topologies of one scenario. It has several if it sweeps them."""

    def __init__(self, nodes: Nodes, staging: Staging, directed: Directed) -> None:
        self._directed = directed
        self._nodes = nodes
        self._staging = staging
        # networks holds those whose nodes Python knows, and inline those of them that did not go by file.
        self.networks: list[Network] = []
        self.inline: list[Network] = []
        self._folding_notes: list[str] = []

    def keys(self, topology: object, *, swept: bool) -> dict[str, object]:
        """Return a topology's keys, with no graph, array or table left in them."""
        given: dict[str, object] = {"file" if isinstance(topology, (str, os.PathLike)) else "graph": topology}
        if isinstance(topology, Mapping) and not is_collection(topology):
            given = dict(topology)
        if swept and self._directed.value is not None:  # it replaces the topology in which that was set
            given.setdefault("directed", self._directed.value)
        if is_graph(given.get("file")) or is_array(given.get("file")):
            given["graph"] = given.pop("file")
        if "graph" in given:
            graph = given.pop("graph")
            directed = any(map(_is_true, [given.get("directed"), self._directed.value, *self._directed.swept]))
            return {**given, **self._of_graph(graph, _Use(swept, directed))}
        edges = given.get("edges")
        if is_collection(edges):
            return {**given, **self._of_edges(edges, given.get("nodes"))}
        return given

    def _of_graph(self, graph: object, use: _Use) -> dict[str, object]:
        if is_graph(graph):
            stem = re.sub(r"\W+", "-", str(getattr(graph, "name", "")), flags=re.ASCII).strip("-")[:40]
            return self._of_network(from_networkx(graph, self._nodes), stem or "graph", use)
        if is_frame(graph):
            return self._of_frame(graph, use)
        if is_sparse(graph):
            return self._of_array(graph, graph.shape)
        if not is_collection(graph):
            raise InputError("topology: expected a graph, a matrix, a list of edges or a mapping such as "
                             f"{{'kind': 'ring', 'nodes': 10}}, found one {type(graph).__name__}")
        if is_array(graph):
            array = dense(graph, "topology")
            if array.dtype.kind in "biuf":
                return self._of_array(array, array.shape)
        rows = entries(graph)
        # Two lists of two are edges, and so are tuples.
        if len(rows) > 2 and all(isinstance(row, (list, np.ndarray)) and len(row) == len(rows) for row in rows):
            return self._of_array(rows, (len(rows), len(rows)))
        return self._of_edges(rows, None)

    def _of_frame(self, frame: "pandas.DataFrame", use: _Use) -> dict[str, object]:
        # The index of a short list of edges may be left over from filtering it, and a range from slicing it.
        left_over = frame.index.dtype.kind == "i" and len(frame) <= 3 or is_range(frame.index) and len(frame) <= 4
        has_row_labels = not has_default_index(frame.index) and not left_over
        is_matrix = has_row_labels and frame.shape[0] == frame.shape[1] and "source" not in frame.columns
        if is_matrix and has_default_index(frame.columns) and not is_labelled_matrix(frame, self._nodes):
            frame = frame.set_axis(frame.index, axis="columns")
        if is_labelled_matrix(frame, self._nodes):
            return self._of_network(from_adjacency(frame, self._nodes), "graph", use)
        if is_matrix:
            raise InputError("topology: the rows and the columns of an adjacency matrix need the same labels; "
                             "for a list of edges, give .reset_index(drop=True)")
        self._register_cells(frame)
        return {"file": stage_table(frame, "graph", self._nodes, self._staging)}

    def _of_network(self, network: Network, stem: str, use: _Use) -> dict[str, object]:
        self.networks.append(network)
        # A swept value is printed in figures and tables, so it should be short.
        if (use.swept or network.has_attributes()) and network.survives_a_file():
            return {"file": self._staging.add(stem, ".graphml", network.graphml())}
        self.inline.append(network)
        if note := network.folding_note(keep_directions=use.directed):
            self._folding_notes.append(note)
        return network.inline(keep_directions=use.directed)

    def _of_array(self, array: object, shape: tuple[int, ...]) -> dict[str, object]:
        alias = self._staging.add_matrix("graph", array, "topology")
        self._nodes.add(range(shape[0]))
        if len(set(shape)) > 1 and not is_sparse(array):  # edges, whose ends are numbers
            self._nodes.add(int(end) for end in np.unique(dense(array, "topology")) if float(end).is_integer())
        return {"file": alias}

    def _of_edges(self, edges: Iterable[object], listed: object) -> dict[str, object]:
        pairs = [entries(edge) if is_collection(edge) else [edge] for edge in entries(edges)]
        labels = entries(listed) if is_collection(listed) else [end for pair in pairs for end in pair[:2]]
        # As in a scenario file, 1 and "1" are one node here.
        self._nodes.add({self._nodes.name(label): label for label in labels}.values())
        return {"edges": pairs, "nodes": labels if is_collection(listed) else listed}

    def _register_cells(self, frame: "pandas.DataFrame") -> None:
        """Register all that may be an end of an edge. diffnet chooses the columns."""
        cells = (plain(cell) for row in frame.itertuples(index=False, name=None) for cell in row)
        self._nodes.add({str(cell): cell for cell in cells if isinstance(cell, (int, tuple))}.values())

    def warn_of_folding(self, *, attributes_used: bool) -> None:
        """Give for a list of edges the note that diffnet gives for a file."""
        for note in [] if attributes_used else self._folding_notes:
            warn(f"topology: {note}")


def stage_table(frame: "pandas.DataFrame", stem: str, nodes: Nodes, staging: Staging) -> str:
    """Store a table of links as records, without its index, and return its alias. So no row can pass for a header."""
    if frame.empty:
        raise InputError("the table of links is empty")
    headings = [f"f{j}" if isinstance(heading, int) else text_of(heading) for j, heading in enumerate(frame.columns)]
    if len(set(headings)) < len(headings) or "" in headings:
        raise InputError("each column of a table of links needs a name of its own")
    columns = (frame.iloc[:, j] for j in range(frame.shape[1]))
    texts = [["" if blank else nodes.name(cell) for cell, blank in zip(column, column.isna())] for column in columns]
    return staging.add_array(stem, records([dict(zip(headings, map(np.array, texts)))]))
