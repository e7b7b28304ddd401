"""Turns the forms that the data of `cost` may have in Python into a scenario's keys."""
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from . import _rows
from ._arrays import AnyArray, entries, is_array, is_collection, is_frame
from ._errors import InputError
from ._nodes import Nodes, text_of
from ._staging import Staging

if TYPE_CHECKING:
    import pandas

_COLUMN_KEYS = ("target", "features", "exclude", "node_column", "one_hot")
# Python has told labels from missing values already, so diffnet must not guess again.
_TYPED = {"labels": "exact"}
# The keys of cost.data that are not rows. A cost with the first of a group may give each as one array for all nodes.
_STACKED_KEYS = (("hessian", "linear"), ("covariance", "model", "noise"))


def cost_keys(cost: Mapping[str, object], nodes: Nodes, staging: Staging) -> dict[str, object]:
    """Return a cost's keys, with its rows moved into files."""
    keys = dict(cost)
    if is_collection(keys.get("target")):
        raise InputError("cost.target: this key names a column; an array of values goes under targets")
    for source in ("data", "file"):
        if is_frame(keys.get(source)):
            frame = keys.pop(source)
            return _of_frame(frame, keys, nodes, staging)
    if is_frame(keys.get("features")) and ("target" in keys or isinstance(keys.get("targets"), (str, int))):
        frame = keys.pop("features")
        return _of_frame(frame, keys, nodes, staging)
    targets = keys.get("targets")
    if isinstance(targets, Mapping) and "file" in targets and "file" in keys:  # the scenario's own key
        return keys
    if "targets" in keys or is_array(keys.get("features")) and "file" not in keys:
        return _of_arrays(keys, nodes, staging)
    for group in _STACKED_KEYS:
        if group[0] in keys:
            return _of_stacks(keys, group, nodes)
    if keys.get("data") is not None:
        return _of_each_node(keys, nodes, staging)
    return keys


def stage_data(table: object, stem: str, staging: Staging, where: str) -> str:
    """Store a whole table, whose columns diffnet chooses as it does in any file, and return its alias."""
    if is_frame(table):
        return staging.add_array(stem, _rows.records([_rows.of_frame(table, where)]))
    if isinstance(table, np.ndarray) and table.dtype.names and not table.dtype.hasobject:
        return staging.add_array(stem, table)
    return staging.add_matrix(stem, table, where)


def _of_frame(frame: "pandas.DataFrame", keys: dict[str, object], nodes: Nodes, staging: Staging) -> dict[str, object]:
    if isinstance(keys.get("targets"), (str, int)):
        keys["target"] = keys.pop("targets")
    if "targets" in keys:
        raise InputError("cost.targets: give the name of a column of the table, or give the table as features")
    node_column = keys.get("node_column")
    if is_collection(node_column):
        labels = _rows.aligned(node_column, frame, "cost.node_column")
        table = _rows.with_column(_rows.of_frame(frame, "cost"), "node", _names(labels, nodes), "cost.node_column")
        keys["node_column"] = list(table)[-1]
    else:
        if node_column is not None and node_column in frame.index.names and node_column not in frame.columns:
            frame = frame.reset_index(node_column)
        table = _rows.of_frame(frame, "cost")
        if node_column is not None and node_column in frame.columns:
            table[text_of(node_column)] = _names(frame[node_column], nodes)

    def heading(choice: object) -> object:
        """To pandas, 2 is the column with that label. diffnet counts from 1, unless the 2 is text."""
        return text_of(choice) if text_of(choice) in table else choice

    for key in _COLUMN_KEYS:
        choice = keys.get(key)
        if choice is not None:
            keys[key] = [heading(entry) for entry in choice] if is_collection(choice) else heading(choice)
    return {**_TYPED, **keys, "file": staging.add_array("data", _rows.records([table]))}


def _of_arrays(keys: dict[str, object], nodes: Nodes, staging: Staging) -> dict[str, object]:
    features = keys.pop("features", None)
    targets = keys.pop("targets", None)
    if features is None or targets is None or keys.keys() & {"file", "data", "target"}:
        raise InputError("cost: arrays go under both features and targets, without file, data or target")
    if not _rows.is_one_matrix(features):
        per_node = nodes.by_name(features, "cost.features")
        return _of_nodes_rows(per_node, nodes.by_name(targets, "cost.targets"), keys, nodes, staging)
    table = _labelled_rows(features, targets, "cost")
    width = len(table) - 1
    node_column = keys.get("node_column")
    if is_collection(node_column):
        labels = _rows.aligned(node_column, features, "cost.node_column")
        table = _rows.with_column(table, "node", _names(labels, nodes), "cost.node_column")
        keys["node_column"] = list(table)[-1]
    elif is_frame(features) and node_column in features.columns:
        table[text_of(node_column)] = _names(features[node_column], nodes)
        keys["node_column"] = text_of(node_column)
    return _staged([table], width, keys, staging)


def _of_each_node(keys: dict[str, object], nodes: Nodes, staging: Staging) -> dict[str, object]:
    data = {name: _as_mapping(entry) for name, entry in nodes.by_name(keys.pop("data"), "cost.data").items()}
    rows = {name: own for name, own in data.items() if isinstance(own, Mapping) and set(own) == {"features", "targets"}}
    if len(rows) < len(data) or not any(is_array(own["features"]) for own in rows.values()):
        return {**keys, "data": data}
    features = {name: own["features"] for name, own in rows.items()}
    return _of_nodes_rows(features, {name: own["targets"] for name, own in rows.items()}, keys, nodes, staging)


def _as_mapping(rows: object) -> object:
    return dict(zip(("features", "targets"), rows)) if isinstance(rows, (tuple, list)) and len(rows) == 2 else rows


def _of_nodes_rows(features: Mapping[str, object], targets: Mapping[str, object], keys: dict[str, object],
                   nodes: Nodes, staging: Staging) -> dict[str, object]:
    for given in (features, targets):
        odd = min(given.keys() ^ set(nodes.order()), default=None)
        if odd is not None:
            raise InputError(f"cost: {'unknown node' if odd in given else 'nothing is given for the node'} {odd!r}")
    if keys.keys() & {"node_column", "split"}:
        raise InputError("cost: each node has its own rows here, so split and node_column do not apply")
    tables: list[_rows.Table] = []
    for name in nodes.order():
        if _is_empty(features[name]) and _is_empty(targets[name]):
            continue
        like = list(tables[0])[:-2] if tables else None
        table = _labelled_rows(features[name], targets[name], f"cost.data.{name}", like)
        count = len(next(iter(table.values())))
        tables.append(_rows.with_column(table, "node", np.full(count, name), "cost"))
    if not tables:
        raise InputError("cost: no node has any row")
    return _staged(tables, len(tables[0]) - 2, {**keys, "node_column": list(tables[0])[-1]}, staging)


def _is_empty(rows: object) -> bool:
    return is_collection(rows) and not entries(rows)


def _of_stacks(keys: dict[str, object], group: tuple[str, ...], nodes: Nodes) -> dict[str, object]:
    data: dict[str, dict[str, object]] = {}
    for key in (key for key in group if key in keys):
        stack = keys.pop(key)
        is_shared = not is_collection(stack) and not isinstance(stack, Mapping)
        each = dict.fromkeys(nodes.order(), stack) if is_shared else nodes.by_name(stack, f"cost.{key}")
        for name, own in each.items():
            data.setdefault(name, {})[key] = own
    return {**keys, "data": data}


def _labelled_rows(features: object, targets: object, where: str, like: list[str] | None = None) -> _rows.Table:
    """Return a table of the features and then the target."""
    table = _rows.of_features(features, f"{where}.features", like)
    where = f"{where}.targets"
    return _rows.with_column(table, "target", _rows.column(_rows.aligned(targets, features, where), where), where)


def _names(labels: object, nodes: Nodes) -> AnyArray:
    assert is_collection(labels)
    return np.array([nodes.name(label) for label in entries(labels)], dtype=str)


def _staged(tables: list[_rows.Table], width: int, keys: dict[str, object], staging: Staging) -> dict[str, object]:
    """Store tables whose first `width` columns are the features, and any rows for the test."""
    headings = list(tables[0])
    test = _as_mapping(keys.get("test"))
    if isinstance(test, Mapping):
        if set(test) != {"features", "targets"}:
            raise InputError("cost.test: expected the keys features and targets")
        table = _labelled_rows(test["features"], test["targets"], "cost.test", headings[:width])
        keys["test"] = staging.add_array("test", _rows.records([table]))
    # Naming the features keeps diffnet from taking one of them for an index.
    columns = {"features": f"1-{width}", "target": headings[width]}
    return {**_TYPED, **keys, **columns, "file": staging.add_array("data", _rows.records(tables))}
