"""Run diffusion-based distributed optimization on real processes, and check it against the theory.

>>> import diffnet, networkx
>>> result = diffnet.simulate(topology=networkx.cycle_graph(8), step={"max": 0.01})
>>> result.experiments[0].verdict, result.experiments[0].estimates.shape
('agrees', (8, 4))

`run` starts a process for each node, `simulate` gives the same numbers in memory, and `predict` gives the theory alone.
`stress` finds the failures that break a scenario, and `load` opens a stored run. The help of each is enough to use it.

The package drives the diffnet program, which it holds, and computes nothing itself. docs/python.md is its manual.
"""
from ._commands import predict, run, simulate, stress
from ._errors import Error, InputError
from ._records import Experiment, Prediction
from ._result import Result, load
from ._stress import Findings, StressResult

__all__ = ["Error", "Experiment", "Findings", "InputError", "Prediction", "Result", "StressResult", "load",
           "predict", "run", "simulate", "stress"]

# Tracebacks and pickles then hold the public names, and not those of the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__
