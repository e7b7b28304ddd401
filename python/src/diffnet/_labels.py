"""Keeps in a run directory the labels that are not text, so that `load` gives the nodes that `run` gave."""
import ast
import contextlib
import json
from collections.abc import Hashable, Mapping
from pathlib import Path

from ._errors import InputError

_FILE = "python-labels.json"


def store(directory: Path, labels: Mapping[str, Hashable]) -> None:
    literals = {name: repr(label) for name, label in labels.items() if label != name and _is_literal(label)}
    if not literals:
        return
    partial = directory / f".{_FILE}.tmp"
    with contextlib.suppress(OSError):  # on a full disk, the run's own error says more
        partial.write_text(json.dumps(literals), encoding="ascii")
        partial.replace(directory / _FILE)


def restore(directory: Path) -> dict[str, Hashable]:
    path = directory / _FILE
    if not path.exists():
        return {}
    try:
        return {name: ast.literal_eval(literal) for name, literal in json.loads(path.read_bytes()).items()}
    except (ValueError, SyntaxError, AttributeError):
        raise InputError(f"{path}: the file is damaged; without it, the nodes have their names as labels") from None


def _is_literal(label: object) -> bool:
    if type(label) is tuple:
        return all(map(_is_literal, label))
    return type(label) in (str, int, bool) or type(label) is float and abs(label) < float("inf")
