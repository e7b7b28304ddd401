"""run, simulate, predict and stress."""
import concurrent.futures
import datetime
import json
import os
import re
import secrets
import tempfile
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from . import _labels
from ._errors import InputError
from ._help import with_shared_help
from ._messages import Messages
from ._process import call
from ._result import Result, decode
from ._scalars import scalar
from ._scenario import Scenario
from ._shards import DaskClient, ShardedCommand, Spread
from ._staging import Staging
from ._stress import StressResult, decode_stress

_Path = str | os.PathLike[str]
_Base = _Path | Mapping[str, object] | None
_Figures = str | Sequence[str] | Mapping[str, object] | None
_Time = str | datetime.timedelta
_Executor = concurrent.futures.Executor | DaskClient | None
_Decoded = TypeVar("_Decoded")

# simulate and predict pass over these, so that a script can swap run for either.
_OPTIONS_OF_RUN = ("processes", "nats", "context", "agents", "wait", "patience", "watch", "stay")


@with_shared_help
def run(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
        allow_commands: bool = False, watch: bool = False, stay: bool = False, processes: int | None = None,
        nats: str | None = None, context: str | None = None, agents: int | None = None, wait: _Time | None = None,
        patience: _Time | None = None, executor: _Executor = None, shards: int | None = None, **keys: object) -> Result:
    """Run a scenario with a process for each node, and compare the result with the theory.

    A scenario is a network, the nodes' costs, an algorithm and any faults. Give it as keywords, as a file or a name, or
    as both. `simulate` gives the same numbers in memory, which is faster.

    $parameters

    $measured

    $errors

    $scenario_keys

    Examples
    --------
    >>> import diffnet, networkx, numpy
    >>> X = numpy.random.default_rng(1).normal(size=(40, 2))
    >>> result = diffnet.run(topology=networkx.cycle_graph(4), cost={"features": X, "targets": X @ [1, 2]})
    >>> e = result.experiments[0]
    >>> e.verdict, e.estimates[0].round(3).tolist()
    ('agrees', [1.0, 2.0])
    """
    flags = {"allow-commands": allow_commands, "watch": watch, "stay": stay, "processes": processes, "nats": nats,
             "context": context, "agents": agents, "wait": wait, "patience": patience}
    return _execute("run", decode, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


@with_shared_help
def simulate(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
             allow_commands: bool = False, watch: bool = False, stay: bool = False, executor: _Executor = None,
             shards: int | None = None, **keys: object) -> Result:
    """Run a scenario in memory, and compare the result with the theory.

    A scenario is a network, the nodes' costs, an algorithm and any faults. Give it as keywords, as a file or a name, or
    as both. The numbers are those of real processes, to the bit. The options that only `run` has are passed over.

    $parameters

    $measured

    $errors

    $scenario_keys

    Examples
    --------
    >>> import diffnet, networkx
    >>> result = diffnet.simulate(topology=networkx.cycle_graph(6), cost={"kind": "lms", "dimension": 2},
    ...                           sweep={"step.max": [0.01, 0.05]}, stop={"rounds": 300}, trials=50)
    >>> [e.path_verdict for e in result.experiments]
    ['agrees', 'agrees']
    >>> curves = result.table("learning")[["step.max", "round", "measured_msd_db", "predicted_msd_db"]]
    """
    flags = {"allow-commands": allow_commands, "watch": watch, "stay": stay}
    return _execute("simulate", decode, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


@with_shared_help
def predict(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
            allow_commands: bool = False, executor: _Executor = None, shards: int | None = None,
            **keys: object) -> Result:
    """Give the theory of a scenario alone: where it ends, whether it is stable, and how many rounds it takes.

    A scenario is a network, the nodes' costs, an algorithm and any faults. Give it as keywords, as a file or a name, or
    as both. No round is run and no figure is drawn. The options that only `run` has are passed over.

    $parameters

    Returns
    -------
    Result
        Its `experiments` has an Experiment for each point of the sweep. The `prediction` of each has `optimum`, `bias`,
        `bias_db`, `msd_db`, `stable`, `largest_stable_step`, `rounds_needed` and `advice`. What would have been
        measured is None, and there are no tables.

    $errors

    $scenario_keys

    Examples
    --------
    >>> import diffnet, networkx
    >>> result = diffnet.predict(topology=networkx.star_graph(5), sweep={"step.max": [1e-2, 1e-3]})
    >>> large, small = (e.prediction for e in result.experiments)
    >>> small.stable, small.bias_db < large.bias_db
    (True, True)
    """
    flags = {"allow-commands": allow_commands}
    return _execute("predict", decode, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


@with_shared_help
def stress(scenario: _Base = None, /, *, links: int = 1, nodes: int = 1, sets: int | None = None,
           time: _Time | float | None = None, search_seed: int | None = None, out: _Path | None = None,
           figures: _Figures = None, progress: bool = True, allow_commands: bool = False, executor: _Executor = None,
           shards: int | None = None, **keys: object) -> StressResult:
    """Add faults to a scenario, to find the failures that break it and the change that would help most.

    It ranks cuts of links and crashes of nodes, and finds the loss and the delay that can be borne. A failure is what
    misses a limit under the key `require`, or the claim of an algorithm to be exact.

    $parameters

    Returns
    -------
    StressResult
        It has `failed`, a `headline`, the `cuts` and `crashes` with the worst first, `margins`, `smallest_failure`
        and `remedies`. Its `experiments` has those for each point of the sweep. A failure raises nothing.

    $errors

    $scenario_keys

    Examples
    --------
    >>> import diffnet, networkx
    >>> found = diffnet.stress(topology=networkx.lollipop_graph(4, 1), step={"max": 1e-3}, reference="running",
    ...                        require={"bias_db": -15})
    >>> found.failed, found.cuts[0].links
    (True, [(3, 4)])
    """
    if isinstance(time, (int, float)):
        time = f"{time:f}s"
    flags = {"allow-commands": allow_commands, "links": links, "nodes": nodes, "sets": sets, "time": time,
             "seed": search_seed}
    return _execute("stress", decode_stress, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


def _spread(executor: _Executor, shards: int | None) -> Spread | None:
    if executor is None and shards is not None:
        raise InputError("shards: it needs an executor to run them")
    return None if executor is None else Spread(executor, shards)


def _execute(command: str, decoder: Callable[[Mapping[str, Any], Mapping[str, Hashable], Path | None], _Decoded],
             base: _Base, given: Mapping[str, object], flags: Mapping[str, object], out: _Path | None,
             figures: _Figures, progress: bool, spread: Spread | None) -> _Decoded:
    keys = dict(base) if isinstance(base, Mapping) else {}
    keys.update({key.replace("__", "."): value for key, value in given.items() if key not in _OPTIONS_OF_RUN})
    if isinstance(figures, Mapping):
        keys["figures"] = {key: value for key, value in figures.items() if key != "formats"}
    formats = figures.get("formats") if isinstance(figures, Mapping) else figures
    if formats and command != "predict":
        flags = {**flags, "figures": ",".join(map(str, formats)) if isinstance(formats, (list, tuple)) else formats}
    path = _path_of(base)
    is_kept = out is not None or command != "predict"
    with tempfile.TemporaryDirectory(prefix="diffnet-") as temporary:
        staging = Staging(Path(temporary).absolute(), beside_a_scenario=path is not None)
        scenario = Scenario(path, keys, staging)
        directory = Path(out or _new_directory(path)).absolute() if is_kept else staging.folder / "prediction"
        # The address of the live view comes among the progress.
        messages = Messages(progress=progress or bool(flags.get("watch")), tidy=scenario.tidy)
        was_taken = _is_taken(directory)
        try:
            if spread is None:
                call([command, f"--out={directory}", *_spell(flags), *scenario.arguments()], messages)
            else:
                _check_for_shards(flags, directory)
                sharded = ShardedCommand(spread, [command, *_spell({**flags, "figures": None})], messages)
                consent = _spell({"allow-commands": flags["allow-commands"]})
                sharded.pack([*consent, *scenario.arguments()], staging.folder / "packed")
                # Without out, each call has a new directory, so the shards lie where the next can find them.
                store = directory.with_name(f"{directory.name}.shards" if out else "shards")
                sharded.run(store, [f"--out={directory}", *consent, *_spell({"figures": flags.get("figures")})])
        finally:
            if not was_taken and (directory / "scenario.yaml").exists():  # also after an interrupt
                _labels.store(directory, scenario.nodes.labels)
        document = json.loads((directory / "result.json").read_bytes())
    scenario.check_order(document["nodes"])
    for key in ("warnings", "readings"):
        document[key] = list(filter(None, map(scenario.tidy, document.get(key, []))))
    return decoder(document, scenario.nodes.labels, directory if is_kept else None)


def _is_taken(directory: Path) -> bool:
    return (directory / "scenario.yaml").exists() and not (directory / ".unfinished").exists()


def _check_for_shards(flags: Mapping[str, object], directory: Path) -> None:
    """Refuse now what would otherwise show only when the workers have done their work."""
    if flags.get("watch") or flags.get("stay"):
        raise InputError("executor: a run on other workers cannot be watched or steered; leave out watch and stay")
    is_free = not directory.exists() or (directory / ".unfinished").exists() or \
        directory.is_dir() and all(path.name == ".lock" for path in directory.iterdir())
    if not is_free:
        raise InputError(f"{directory}: the folder is not empty, and a run never overwrites anything; "
                         "choose another with out")


def _path_of(base: object) -> str | None:
    if isinstance(base, (str, os.PathLike)):
        return os.fsdecode(base)
    if base is None or isinstance(base, Mapping):
        return None
    raise InputError(f"the first argument is a scenario's path or name, not a {type(base).__name__}; "
                     "a network goes under topology=")


def _spell(flags: Mapping[str, object]) -> list[str]:
    return [f"--{name}={scalar(value, name)}" for name, value in flags.items() if value is not None]


def _new_directory(scenario: str | None) -> Path:
    """Name a folder as the program would. Naming it here saves finding it afterwards."""
    name = re.sub(r"[^\w-]+", "-", Path(scenario or "scenario").stem)[:40]
    return Path("runs", f"{name}-{datetime.datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}")
