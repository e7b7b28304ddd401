"""run, simulate, predict and stress."""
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
from ._staging import Staging
from ._stress import StressResult, decode_stress

_Path = str | os.PathLike[str]
_Base = _Path | Mapping[str, object] | None
_Figures = str | Sequence[str] | Mapping[str, object] | None
_Time = str | datetime.timedelta
_Decoded = TypeVar("_Decoded")

# simulate and predict pass over these, so that a script can swap run for either.
_OPTIONS_OF_RUN = ("processes", "nats", "context", "agents", "wait", "patience", "watch", "stay")


def run(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
        allow_commands: bool = False, watch: bool = False, stay: bool = False, processes: int | None = None,
        nats: str | None = None, context: str | None = None, agents: int | None = None, wait: _Time | None = None,
        patience: _Time | None = None, **keys: object) -> Result:
    """Run a scenario on real processes, and compare it with the theory.

    `scenario` is a path, a built-in's name or a mapping of keys. `keys` are scenario keys, each of which replaces
    that of `scenario`; step__max stands for step.max. They may hold graphs, arrays and DataFrames.

    `out` is the run directory, by default a new folder under runs/. `figures` lists further formats, such as "pdf";
    a mapping is the scenario key of that name, and may list them under "formats". `progress=False` prints nothing.
    The other options are the flags of `diffnet run`.

    Bad input raises InputError, and a failure of the machinery Error. An experiment that disagrees raises nothing.
    """
    flags = {"allow-commands": allow_commands, "watch": watch, "stay": stay, "processes": processes, "nats": nats,
             "context": context, "agents": agents, "wait": wait, "patience": patience}
    return _execute("run", decode, scenario, keys, flags, out, figures, progress)


def simulate(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
             allow_commands: bool = False, watch: bool = False, stay: bool = False, **keys: object) -> Result:
    """Run a scenario in memory. The arguments are those of `run`, and so are the numbers, to the bit."""
    flags = {"allow-commands": allow_commands, "watch": watch, "stay": stay}
    return _execute("simulate", decode, scenario, keys, flags, out, figures, progress)


def predict(scenario: _Base = None, /, *, out: _Path | None = None, figures: _Figures = None, progress: bool = True,
            allow_commands: bool = False, **keys: object) -> Result:
    """Give the theory alone. The arguments are those of `run`, but nothing is stored unless `out` is given."""
    return _execute("predict", decode, scenario, keys, {"allow-commands": allow_commands}, out, figures, progress)


def stress(scenario: _Base = None, /, *, links: int = 1, nodes: int = 1, sets: int | None = None,
           time: _Time | float | None = None, search_seed: int | None = None, out: _Path | None = None,
           figures: _Figures = None, progress: bool = True, allow_commands: bool = False,
           **keys: object) -> StressResult:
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
    return _execute("stress", decode_stress, scenario, keys, flags, out, figures, progress)


def _execute(command: str, decoder: Callable[[Mapping[str, Any], Mapping[str, Hashable], Path | None], _Decoded],
             base: _Base, given: Mapping[str, object], flags: Mapping[str, object], out: _Path | None,
             figures: _Figures, progress: bool) -> _Decoded:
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
        arguments = [command, f"--out={directory}", *_spell(flags), *scenario.arguments()]
        # The address of the live view comes among the progress.
        messages = Messages(progress=progress or bool(flags.get("watch")), tidy=scenario.tidy)
        was_taken = (directory / "scenario.yaml").exists() and not (directory / ".unfinished").exists()
        try:
            call(arguments, messages)
        finally:
            if not was_taken and (directory / "scenario.yaml").exists():  # also after an interrupt
                _labels.store(directory, scenario.nodes.labels)
        document = json.loads((directory / "result.json").read_bytes())
    scenario.check_order(document["nodes"])
    for key in ("warnings", "readings"):
        document[key] = list(filter(None, map(scenario.tidy, document.get(key, []))))
    return decoder(document, scenario.nodes.labels, directory if is_kept else None)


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
