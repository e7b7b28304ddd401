"""The parts of help() that several functions share."""
import inspect
import string
import textwrap
from collections.abc import Callable
from typing import TypeVar

_Function = TypeVar("_Function", bound=Callable[..., object])

# Each has the forms of its value, and then its meaning.
_PARAMETERS = {
    "scenario": ("str, path or dict, optional",
                 'A scenario file, the name of a built-in scenario such as "quickstart", or a dict of scenario keys. '
                 "The command `diffnet scenarios` lists the built-in ones."),
    "out": ("str or path, optional",
            "The run directory, which must be new or empty. By default it is a new folder under runs/, "
            "except that predict then stores nothing."),
    "figures": ("list of str or dict, optional",
                'Formats beside SVG in which to draw the figures, from "pdf", "png" and "tex". A dict is the scenario '
                'key of that name, and may list them too: {"preset": "column", "formats": ["tex"]}.'),
    "progress": ("bool", "With False, nothing is printed. Warnings are still issued."),
    "allow_commands": ("bool", "Lets the scenario start a program of yours, as a cost or as a node."),
    "watch": ("bool", "Serves a live view of the run for a browser, and prints its address. It implies stay."),
    "stay": ("bool", "Keeps the run open for `diffnet inject` commands, until `diffnet inject DIR finish`."),
    "processes": ("int, optional", "Packs the nodes into so many processes, in place of one for each node."),
    "nats": ("str, optional", "The URL of a NATS server to use in place of the built-in one."),
    "context": ("str, optional", "The name of a NATS context, which gives a server and the login to it."),
    "agents": ("int, optional", "Spreads the processes over so many other hosts, which each run `diffnet agent`."),
    "wait": ("str or timedelta, optional", 'The longest wait for those agents, such as "2m".'),
    "patience": ("str or timedelta, optional",
                 'How long a process may be silent before it counts as frozen. The default is "5s".'),
    "executor": ("concurrent.futures.Executor or dask.distributed.Client, optional",
                 "Its workers share the experiments or the trials. The result is that of a call without it."),
    "shards": ("int, optional", "The number of parts into which that work is cut. It is usually 16 by default."),
    "links": ("int", "How many links are cut together."),
    "nodes": ("int", "How many nodes crash together. With 0, none does."),
    "sets": ("int, optional", "The most sets of links, and of nodes, to try. By default it goes by their cost."),
    "time": ("seconds, str or timedelta, optional",
             "How long to draw random schedules of faults. That is done for an algorithm that claims to be exact, "
             "and for a program."),
    "search_seed": ("int, optional", "The seed of those draws. By default it is the scenario's."),
    "keys": ("scenario keys",
             "They are listed below. Each replaces that whole key of the scenario, and None removes it. To set only "
             "a part, join the names with two underscores: step__max=1e-3 sets step.max."),
}

_SCENARIO_KEYS = """\
Scenario keys
-------------
Only topology is needed. Nodes go by their labels, such as 3 or (0, 1). Where a value is given node by node, a list
or an array is in the order of the nodes, and a dict, a Series or a DataFrame goes by label.

topology
    A NetworkX graph, an adjacency matrix (dense, sparse or a DataFrame), a list of pairs, a file's path, or a dict
    such as {"kind": "ring", "nodes": 10}. Other kinds are random, path, star, complete, grid, torus, regular,
    geometric, small-world, scale-free and exponential. Further keys go beside "graph":
    {"graph": G, "component": "largest"} keeps the largest part, and {"graph": G, "directed": True} keeps the
    directions, so that an edge from a to b lets only b hear a. Edge weights are not used.
cost
    By default, least squares on random data. {"features": X, "targets": y} deals the rows to the nodes,
    {"data": {label: (X, y)}} gives each its own, and {"data": frame, "target": "column"} takes a DataFrame. Add
    "kind" for logistic, softmax or pseudo-huber, "ridge" or "l1" for a penalty, and "batch" for mini-batches.
    {"kind": "lms", "dimension": 2} is streaming data, and {"kind": "quadratic", "hessian": H, "linear": b} has an
    entry of H and of b for each node.
strategy
    The algorithm: "atc" (the default), "cta", "dgd", "extra", "exact-diffusion", "gradient-tracking", "push-pull",
    "admm", another that the command `diffnet strategies` lists, or a name from strategies.
strategies
    Your own algorithms, by name: {"mine": {"round": "w = mix(w - mu * grad(w))"}}. In such a text, w is a node's
    estimate, mu its step, grad its gradient and mix the weighted sum over its neighbourhood. Other variables are
    kept from round to round, and "start" may set them.
weights
    {"a": rule or matrix} combines estimates, and "c" shares gradients. The rules are "metropolis" (the default),
    "averaging" (the default if directed), "relative-degree", "max-degree", "hastings", "fastest-mixing",
    "relative-variance" and "identity". Entry [l, k] of a matrix is the weight that node k gives node l.
step
    {"max": 1e-3}, with "spread" for unequal steps, or a list with a step for each node. By default it is a tenth of
    the bound on the step.
initial
    The first estimates, as an array with a row for each node or {"all": vector}. They are zero by default.
stop
    {"tolerance": 1e-8} (the default) runs until the estimates have settled, and {"rounds": 500} for so many rounds.
accelerate
    With True, the run extrapolates, so that small steps take few rounds.
faults
    A list such as [{"kind": "loss", "probability": 0.2}, {"kind": "crash", "nodes": [3], "from": 100}]. Other kinds
    are cut, partition, delay, noise, quantize, sleep, lie, latency, bandwidth and slow. "links" lists the pairs that
    fail, and "from" and "until" are rounds.
trials, seed
    The number of repeats of what is random in the rounds, and the seed of all draws.
sweep
    Dotted keys with lists of values, such as {"step.max": [1e-2, 1e-3], "strategy": ["atc", "cta"]}. Each
    combination is an experiment.
require
    Limits to meet, such as {"bias_db": -20}. Others are msd_db, worst_node_db, rounds, stable, exact and verdict.
keep
    With "estimates", the estimates of the rounds are stored for Result.trajectory.

docs/scenarios.md has the other keys. The error for an unknown key or value says what may be meant."""

_MEASURED = """\
Returns
-------
Result
    Its `experiments` has an Experiment for each point of the sweep, with `verdict` ("agrees", "disagrees" or
    "inconclusive") and its `reason`, `estimates` (a row for each of `nodes`), `comparison.bias_db`,
    `comparison.msd_db` and `prediction`. `table("learning")` gives the learning curves, and `figures` and `directory`
    the files. An experiment that disagrees, diverges or misses a requirement raises nothing."""

_ERRORS = """\
Raises
------
InputError
    The input was bad, and nothing was started. The message names the key and the cause. It is a ValueError.
Error
    A process, a worker, the broker or the disk failed.
KeyboardInterrupt
    After Ctrl-C. All processes have ended, and what was measured is stored."""


def with_shared_help(function: _Function) -> _Function:
    """Fill in a docstring's $parameters, $scenario_keys, $measured and $errors."""
    signature = inspect.signature(function)
    # The annotations would spell out their unions over many lines, and the docstring has the forms in words.
    plain = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    setattr(function, "__signature__", signature.replace(parameters=plain))
    parameters = "\n".join(["Parameters", "----------", *map(_describe, plain)])
    template = string.Template(inspect.cleandoc(function.__doc__ or ""))  # python -OO drops it
    function.__doc__ = template.substitute(parameters=parameters, scenario_keys=_SCENARIO_KEYS, measured=_MEASURED,
                                           errors=_ERRORS)
    return function


def _describe(parameter: inspect.Parameter) -> str:
    forms, meaning = _PARAMETERS[parameter.name]
    stars = "**" if parameter.kind is parameter.VAR_KEYWORD else ""
    return f"{stars}{parameter.name} : {forms}\n{textwrap.indent(textwrap.fill(meaning, 112), '    ')}"
