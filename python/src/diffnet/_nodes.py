"""Matches nodes' labels with their names. A label is any Python value, and a name is the text that diffnet has."""
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping

import numpy as np

from ._arrays import entries, has_default_index, is_collection, is_frame, is_series
from ._errors import InputError, warn


def plain(label: object) -> Hashable:
    """Return a label without NumPy's types, whose text differs between its versions."""
    if isinstance(label, (tuple, list, np.ndarray)) and not hasattr(label, "_fields"):
        return tuple(map(plain, label))
    if isinstance(label, np.generic):
        label = label.item()
    return label if isinstance(label, Hashable) else str(label)


def text_of(label: object) -> str:
    # diffnet brings the text of every file into this form.
    return unicodedata.normalize("NFC", str(plain(label)))


class Nodes:
    """The nodes of one scenario. find_order returns their names in diffnet's order, and is called only if needed."""

    def __init__(self, find_order: Callable[[], list[str]]) -> None:
        self.labels: dict[str, Hashable] = {}
        self._names: dict[Hashable, str] = {}
        self._find_order = find_order
        self.assumed_order: list[str] | None = None

    def add(self, labels: Iterable[object]) -> list[str]:
        """Register the nodes of a graph, and return their names."""
        named: dict[str, Hashable] = {}
        for label in map(plain, labels):
            name = text_of(label)
            if name in named:
                raise InputError(f"topology: the nodes {named[name]!r} and {label!r} would both be named {name}; "
                                 "give them labels that differ as text")
            named[name] = label
            self.labels.setdefault(name, label)
            self._names[label] = name
        return list(named)

    def name(self, label: object) -> str:
        """Return a label's name. Labels that are equal in Python, such as 1 and 1.0, are the same node."""
        return self._names.get(plain(label)) or text_of(label)

    def __contains__(self, label: object) -> bool:
        return plain(label) in self._names

    def order(self) -> list[str]:
        if self.assumed_order is None:
            self.assumed_order = self._find_order()
        return self.assumed_order

    def are_all(self, labels: Iterable[object]) -> bool:
        """Say whether the labels name each node once."""
        return sorted(map(self.name, labels)) == sorted(self.order())

    def of_index(self, index: Iterable[object], where: str) -> list[str]:
        """Return the node of each entry of a pandas index."""
        names = [self.name(label) for label in index]
        if not has_default_index(index):
            return names
        if not self.are_all(index):
            return self._one_each(len(names), where)
        if names != self.order():
            warn(f"{where}: the index 0, 1, ... was taken for the nodes' labels, which the graph has in another order; "
                 "to go by the graph's order, give .to_numpy()")
        return names

    def by_name(self, values: object, where: str) -> dict[str, object]:
        """Return each node's entry, from a mapping or a pandas object by label, or from a sequence in order."""
        if is_frame(values) or is_series(values):
            pairs = list(zip(self.of_index(values.index, where), entries(values)))
        elif is_collection(values):
            listed = entries(values)
            pairs = list(zip(self._one_each(len(listed), where), listed))
        elif isinstance(values, Mapping):
            pairs = [(self.name(label), value) for label, value in values.items()]
        else:
            raise InputError(f"{where}: expected an entry for each node, found one {type(values).__name__}")
        if len(dict(pairs)) < len(pairs):
            raise InputError(f"{where}: a node is given twice")
        return dict(pairs)

    def _one_each(self, count: int, where: str) -> list[str]:
        if count != len(self.order()):
            raise InputError(f"{where}: there are {count} entries, and the graph has {len(self.order())} nodes")
        return self.order()
