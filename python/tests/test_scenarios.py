"""Keys, options and errors."""
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import diffnet

RING = {"kind": "ring", "nodes": 4}


def test_run_gives_the_bits_of_the_command_and_of_its_own_directory(rows, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    result = diffnet.run(topology=nx.grid_2d_graph(2, 2), cost={"features": rows[0], "targets": rows[1]},
                         weights={"a": np.full((4, 4), 1 / 3) - np.eye(4)[::-1] / 3}, accelerate=True, processes=2,
                         figures=["pdf"], out=tmp_path / "first")
    assert (result.experiments[0].verdict, result.processes, result.simulated) == ("agrees", 2, False)
    assert {path.suffix for path in result.figures} == {".svg", ".pdf"}
    assert list(scratch.iterdir()) == []

    shutil.move("first", "moved")
    command = subprocess.run(["diffnet", "simulate", "moved/scenario.yaml", "--json"], stdout=subprocess.PIPE,
                             check=True, timeout=60)
    estimates = json.loads(command.stdout)["experiments"][0]["estimates"]
    assert list(estimates.values()) == result.experiments[0].estimates.tolist()
    assert diffnet.load("moved").nodes == result.nodes


def test_keys_replace_those_of_a_file_whose_paths_stay_its_own(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/links.csv").write_text("source,target\n1,2\n2,3\n")
    base = tmp_path / "study/base.yaml"
    base.write_text("topology: {file: links.csv}\nstep: {max: 0.5, spread: 0.5}\nsweep: {step.max: [1, 2]}\n")
    result = diffnet.predict(base, step__max=0.001, cost={"features": np.ones(3), "targets": [1, 2, 6]})
    [experiment] = result.experiments
    assert (result.scenario, result.directory) == ("base", None)
    assert experiment.prediction.optimum == pytest.approx([3])
    assert experiment.prediction.steps.min() < experiment.prediction.steps.max() == 0.001
    assert sorted(path.name for path in tmp_path.iterdir()) == ["study"]


def test_a_stored_scenario_is_a_base_for_new_arrays(rows):
    x, y = rows
    graphs = [nx.path_graph(["007", "NO", "<<"]), nx.path_graph([2.0, 1, 0])]
    first = diffnet.predict("quickstart", cost={"features": x, "targets": y}, sweep={"topology": graphs}, out="first")
    again = diffnet.predict("first/scenario.yaml", cost={"features": x, "targets": 2 * y})
    assert [e.nodes for e in again.experiments] == [["007", "NO", "<<"], ["2.0", "1", "0"]]
    for before, after in zip(first.experiments, again.experiments):
        np.testing.assert_allclose(after.prediction.bias, 2 * before.prediction.bias)


def test_a_key_may_be_longer_than_a_command_line():
    labels = [f"{k}{'.' * 900}" for k in range(30)]
    assert diffnet.predict("quickstart", topology=nx.complete_graph(labels)).nodes == labels


def test_a_sweep_takes_numpy_s_values_to_the_bit():
    steps = np.logspace(-4, -2, 4)
    result = diffnet.predict("quickstart", step={"spread": np.float32(0)}, accelerate=np.bool_(True),
                             sweep={"seed": range(2), "step.max": steps, "cost.rows": (np.int8(5),)})
    assert [e.parameters["step.max"] for e in result.experiments] == [*steps, *steps]
    assert [e.prediction.steps[0] for e in result.experiments] == [*steps, *steps]


def test_an_algorithm_may_be_indented_and_bounds_infinite():
    text = """
        v = w - mu * grad(w)
        w = prox(mix(v), mu)
    """
    result = diffnet.predict({"topology": RING}, strategies={"mine": {"round": text}}, strategy="mine",
                             cost={"box": (0, np.inf)})
    assert result.experiments[0].prediction.optimum.min() == 0


def test_a_cost_s_program_is_found_in_the_current_folder_and_must_be_allowed():
    shutil.copy(Path(__file__).parents[2] / "examples/least_squares.py", ".")
    keys = {"topology": {"kind": "path", "nodes": 2}, "cost": {"dimension": 1}}
    command = {"kind": "command", "command": [sys.executable, "least_squares.py"], "dimension": 1}
    with pytest.raises(diffnet.InputError, match="allow-commands"):
        diffnet.predict(keys, cost=command)
    [own] = diffnet.predict(keys, cost=command, allow_commands=True, processes=2).experiments
    [built_in] = diffnet.predict(keys).experiments
    assert own.prediction.optimum == pytest.approx(built_in.prediction.optimum)


def test_a_program_runs_at_labelled_nodes_and_its_mismatch_is_decoded():
    examples = Path(__file__).parents[2] / "examples/program"
    shutil.copy(examples / "buggy.py", "my bug.py")
    keys = {"topology": nx.grid_2d_graph(2, 2), "strategy": "mine", "stop": {"rounds": 20},
            "faults": [{"kind": "cut", "links": [((0, 1), (1, 1))], "from": 7}]}
    mine = {"command": [sys.executable, "my bug.py"], "like": "atc", "nodes": [(0, 0), (1, 1)]}
    with pytest.raises(diffnet.InputError, match="allow-commands"):
        diffnet.simulate(keys, strategies={"mine": mine})
    result = diffnet.run(keys, strategies={"mine": mine}, allow_commands=True, processes=2)
    found = result.experiments[0].conformance
    assert (result.experiments[0].verdict, found.matches, found.round, found.node) == ("disagrees", False, 7, (1, 1))
    assert list(found.heard[0]) == [(1, 0)] and np.abs(found.got - found.expected).max() > 1e-3
    assert (result.directory / found.inputs[1, 1]).is_file() and result.figures[0].stem == "mismatch"

    mine = {"command": (Path(sys.executable), examples / "node.py"), "like": "atc", "nodes": (1, 1)}
    found = diffnet.simulate(keys, strategies={"mine": mine}, allow_commands=True).experiments[0].conformance
    assert (found.matches, found.round, found.got) == (True, None, None)
    with pytest.raises(diffnet.Error, match="node .*1, 1.*, in round 1, printed `hello`"):
        diffnet.simulate(keys, strategies={"mine": {**mine, "command": [sys.executable, "-c", "print('hello')"]}},
                         allow_commands=True)


@pytest.mark.parametrize("base, keys, message", [
    (None, {"topology": RING, "stepp": 1}, '^unknown key "stepp"; did you mean'),
    (None, {"topology": RING, "step": {"max": np.nan}}, "^step.max: .nan is not a finite number"),
    (None, {"topology": RING, "step": {"max": print}}, "^step.max: a scenario cannot hold"),
    (None, {"topology": Path("absent.csv")}, "^topology.file: absent.csv"),
    (None, {"topology": RING, "figures": "gif"}, "^--figures: unknown format"),
    (None, {"topology": RING, "processes": 0}, "^--processes: must be at least 1"),
    (None, {}, "^topology: missing"),
    ("quickstrat", {}, "no such file or built-in scenario"),
    ("--help", {}, "no such file or built-in scenario"),
    (nx.path_graph(2), {}, "goes under topology="),
])
def test_bad_input_raises_diffnet_s_message_and_leaves_nothing(base, keys, message, tmp_path):
    with pytest.raises(diffnet.InputError, match=message):
        diffnet.run(base, **keys)
    assert list(tmp_path.iterdir()) == []


def test_a_run_that_diverges_is_a_result_and_its_warning_points_at_the_caller():
    with pytest.warns(UserWarning) as caught:
        result = diffnet.simulate(topology=RING, step={"max": 10})
    assert result.experiments[0].status == "diverged"
    assert result.warnings and set(result.warnings) <= {str(warning.message) for warning in caught}
    assert {warning.filename for warning in caught} == {__file__}
