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


def run(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
        allow_commands: bool = False, watch: bool = False, stay: bool = False, processes: int | None = None,
        nats: str | None = None, context: str | None = None, agents: int | None = None, wait: _Time | None = None,
        patience: _Time | None = None, executor: _Executor = None, shards: int | None = None, **keys: object) -> Result:
    """Run a scenario on real processes, and compare it with the theory.

    `scenario` is a path, a built-in's name or a mapping of keys. `keys` are scenario keys, each of which replaces
    that of `scenario`; step__max stands for step.max. They may hold graphs, arrays and DataFrames.

    `out` is the run directory, by default a new folder under runs/. `figures` lists further formats, such as "pdf";
    a mapping is the scenario key of that name, and may list them under "formats". `progress=False` prints nothing.
    With `executor`, a concurrent.futures.Executor or a Dask Client, its workers share the work in so many `shards`.
    The other options are the flags of `diffnet run`.

    Bad input raises InputError, and a failure of the machinery Error. An experiment that disagrees raises nothing.
    """
    flags = {"allow-commands": allow_commands, "watch": watch, "stay": stay, "processes": processes, "nats": nats,
             "context": context, "agents": agents, "wait": wait, "patience": patience}
    return _execute("run", decode, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


def simulate(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
             allow_commands: bool = False, watch: bool = False, stay: bool = False, executor: _Executor = None,
             shards: int | None = None, **keys: object) -> Result:
    """Run a scenario in memory. The arguments are those of `run`, and so are the numbers, to the bit."""
    flags = {"allow-commands": allow_commands, "watch": watch, "stay": stay}
    return _execute("simulate", decode, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


def predict(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
            allow_commands: bool = False, executor: _Executor = None, shards: int | None = None,
            **keys: object) -> Result:
    """Give the theory alone. The arguments are those of `run`, but nothing is stored unless `out` is given."""
    flags = {"allow-commands": allow_commands}
    return _execute("predict", decode, scenario, keys, flags, out, figures, progress, _spread(executor, shards))


def stress(scenario: _Base = None, /, *, links: int = 1, nodes: int = 1, sets: int | None = None,
           time: _Time | float | None = None, search_seed: int | None = None, out: _Path | None = None,
           figures: _Figures = None, progress: bool = True, allow_commands: bool = False, executor: _Executor = None,
           shards: int | None = None, **keys: object) -> StressResult:
    """Add faults to a scenario, to find the failures that break it.

    `links` and `nodes` are how many fail together, and `sets` is the most sets of each to try. For a claim or a
    program, schedules of faults are drawn for `time`, which may be a number of seconds, and from `search_seed`,
    which is by default the scenario's seed. The other arguments are those of `run`.

    A failure raises nothing, so look at `failed` and `smallest_failure`.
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
