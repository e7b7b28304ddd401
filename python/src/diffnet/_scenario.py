"""Builds the arguments that give the program a scenario."""
import json
import os
from collections.abc import Mapping

from ._arrays import entries, is_collection
from ._errors import Error, InputError
from ._messages import Messages
from ._nodes import Nodes
from ._process import call
from ._staging import Staging
from ._topology import Directed
from ._translate import Translator, swept_key

# The cheapest scenario on a network. It stands in for all that a scenario file may say beyond the network.
_BARE: dict[str, object] = {
    **dict.fromkeys(["strategy", "parameters", "compression", "initial", "gradients", "faults", "schedule", "clock",
                     "period", "deadline", "late", "stop", "accelerate", "trials", "weights", "bias_budget",
                     "theory", "reference", "keep", "keep_every", "require"]),
    "cost": {"dimension": 1, "rows": 2},
    "step": {"max": 1e-3},
}
_ORDER_NOTE = "were taken in the order in which nodes first appear in the graph's file"


def _shapes_the_network(key: str) -> bool:
    return (swept_key(key) or key).partition(".")[0] in ("topology", "seed", "files", "edition")


class Scenario:
    """Keys from Python, on top of a scenario file or a built-in, or alone."""

    def __init__(self, base: str | None, keys: Mapping[str, object], staging: Staging) -> None:
        self._base = base
        self._staging = staging
        self.nodes = Nodes(self._find_order)
        self._keys = dict(keys)
        self._grids: list[dict[str, object]] = []
        sweep = keys.get("sweep")
        self._has_grid_list = is_collection(sweep)
        grids = entries(sweep) if is_collection(sweep) else [sweep]
        if grids and all(isinstance(grid, Mapping) for grid in grids):
            self._grids = [dict(grid) for grid in grids if isinstance(grid, Mapping)]
            del self._keys["sweep"]
        elif self._has_grid_list:
            self._keys["sweep"] = grids
        directed = Directed(keys.get("topology.directed"), self._swept_values("topology.directed"))
        self._translator = Translator(self.nodes, staging, directed)
        self._translate(network=True)
        self._translate(network=False)
        if self._translator.has_typed_labels:
            self._keys.setdefault("cost.labels", "exact")
        self._translator.topologies.warn_of_folding(attributes_used=self._translator.attributes_used)

    def arguments(self) -> list[str]:
        keys = dict(self._keys)
        if self._grids:
            keys["sweep"] = self._grids if self._has_grid_list else self._grids[0]
        return self._arguments("scenario", keys)

    def tidy(self, message: str) -> str:
        """Return a message of the program as it should be shown, or "" for one that should not."""
        # A file's order may surprise, but this file was written in the order of the user's graph.
        if self._translator.topologies.networks and _ORDER_NOTE in message:
            return ""
        return self._staging.tidy(message)

    def check_order(self, names: list[str]) -> None:
        """Refuse a result whose nodes are not in the order by which arrays were matched with them."""
        assumed = self.nodes.assumed_order
        if assumed is not None and names != assumed:
            raise Error("the scenario's own sweep changes the nodes, so arrays in the order of the nodes are "
                        "ambiguous; give mappings from labels to values")

    def _swept_values(self, dotted: str) -> list[object]:
        lists = [self._keys.get(f"sweep.{dotted}"), *(grid.get(dotted) for grid in self._grids)]
        return [value for values in lists if is_collection(values) for value in entries(values)]

    def _translate(self, *, network: bool) -> None:
        for prefix, keys in [("", self._keys), *(("sweep.", grid) for grid in self._grids)]:
            for key, value in keys.items():
                if _shapes_the_network(f"{prefix}{key}") == network:
                    keys[key] = self._translator.translate(f"{prefix}{key}", value)

    def _arguments(self, name: str, keys: Mapping[str, object]) -> list[str]:
        if self._base is not None:
            scenario = self._base
            settings = dict(keys)
            settings.update({f"files.{alias}": path for alias, path in self._staging.paths.items()})
        else:
            settings = {key: value for key, value in keys.items() if "." in key}
            scenario = self._staging.write_scenario(name, self._with_files(keys))
        # Setting a key takes it out of the sweep, so the caller's own sweep must come after.
        ordered = sorted(settings, key=lambda key: (key.partition(".")[0] == "sweep", key.count(".")))
        return [*(f"--set={key}={json.dumps(settings[key])}" for key in ordered), "--", scenario]

    def _with_files(self, keys: Mapping[str, object]) -> dict[str, object]:
        """Return the keys that are not dotted. Their file lies elsewhere, so they say where the user's files are."""
        files = {path: os.path.abspath(path) for path in sorted(self._translator.paths) if os.path.exists(path)}
        files.update(self._staging.paths)
        given = keys.get("files")
        if isinstance(given, Mapping):
            files.update({name: os.path.abspath(str(path)) for name, path in given.items()})
        return {**{key: value for key, value in keys.items() if "." not in key}, "files": files}

    def _find_order(self) -> list[str]:
        """Return the nodes' names. Unless Python has the graph, only the program knows them."""
        keys = {key: value for key, value in self._keys.items() if _shapes_the_network(key)}
        grids = [{key: value for key, value in grid.items() if _shapes_the_network(f"sweep.{key}")}
                 for grid in self._grids]
        networks = self._translator.topologies.networks
        touched = [key for key in [*keys, *(key for grid in grids for key in grid)] if "topology" in key]
        if len(networks) == 1 and touched == ["topology"] and self._is_whole(keys.get("topology")):
            return networks[0].names
        folder = self._staging.folder / "nodes"
        arguments = self._arguments("nodes", {**_BARE, **keys, "sweep": grids})
        call(["predict", f"--out={folder}", *arguments], Messages(warnings=False, tidy=self._staging.tidy))
        document = json.loads((folder / "result.json").read_bytes())
        names: list[str] = document["nodes"]
        if any(experiment.get("nodes", names) != names for experiment in document["experiments"]):
            raise InputError("the swept networks differ in their nodes, or in the order of these, so no array can be "
                             "in the order of the nodes; give mappings from labels to values")
        return names

    @staticmethod
    def _is_whole(topology: object) -> bool:
        """Say whether a topology keeps all the nodes of its graph."""
        return isinstance(topology, Mapping) and topology.get("component") in (None, "all") \
            and "threshold" not in topology
