"""The keys that each kind of object in a result may have. result_keys.txt lists them."""
from pathlib import Path


def _read_kinds() -> dict[str, dict[str, str]]:
    kinds: dict[str, dict[str, str]] = {}
    for line in Path(__file__).with_name("result_keys.txt").read_text(encoding="ascii").splitlines():
        if line and not line.startswith("#"):
            kind, *entries = line.split()
            for entry in entries:
                key, _, inner = entry.partition(":")
                kinds.setdefault(kind, {})[key] = inner
    kinds["stress"].update(kinds["findings"])
    return kinds


_KINDS = _read_kinds()


def keys_of(kind: str) -> frozenset[str]:
    return frozenset(_KINDS.get(kind, ()))


def kind_under(kind: str, key: str) -> str:
    """Return the kind of the objects under a key. It is "", which has no keys, for those of a later release."""
    return _KINDS.get(kind, {}).get(key, "")
