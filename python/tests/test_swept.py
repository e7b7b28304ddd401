"""Tables have a column for each swept key."""
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

import diffnet

SMALL = {"topology": {"kind": "ring", "nodes": 3}, "stop": {"rounds": 5}}
STORED = Path(__file__).parents[2] / "tests/testdata/stored"


def test_each_table_of_experiments_has_the_keys_once_and_with_their_types():
    result = diffnet.simulate(SMALL, keep="estimates", strategies={"007": {"round": "w = mix(w - mu * grad(w))"}},
                              sweep={"step.max": [0.01, 1 / 300], "strategy": ["atc", "007"], "seed": [2**53 + 1]})
    tables = [table for table in map(result.table, result.tables) if "experiment" in table]
    assert len(tables) > 5
    for table in tables:
        assert list(table.columns[:4]) == ["experiment", "step.max", "strategy", "seed"] and table.columns.is_unique
        assert not any(heading.startswith("sweep.") for heading in table.columns)
        assert table.iloc[:, 1:4].to_dict("records") == [result.experiments[i].parameters for i in table.experiment]
    assert result.table("learning").dtypes[1:4].tolist() == [float, object, "int64"]


def test_lists_mappings_and_missing_keys_can_be_grouped_by():
    loss = [{"kind": "loss", "probability": 0.5}]
    result = diffnet.simulate(SMALL, cost={"dimension": 2},
                              sweep=[{"faults": [[], loss]}, {"reference": ["own", [1, 2]], "step.max": [0.01]}])
    table = result.table("estimates")
    assert [json.loads(text) for text in table.faults.dropna().unique()] == [[], loss]
    assert table.groupby("reference").experiment.first().to_dict() == {"own": 2, "[1,2]": 3}
    assert table.groupby("experiment")["step.max"].count().tolist() == [0, 0, 6, 6]


def test_a_key_that_is_named_as_a_column_leaves_that_column_alone():
    result = diffnet.simulate(SMALL, sweep={"step": [{"max": 0.01}]})
    nodes = result.table("nodes")
    assert (set(nodes["step"]), set(nodes["sweep.step"])) == ({0.01}, {'{"max":0.01}'})


def test_without_a_sweep_a_table_is_its_file():
    result = diffnet.simulate(SMALL)
    assert list(result.table("learning")) == list(pd.read_csv(result.directory / "tables/learning.csv"))


def test_a_shard_has_the_values_of_its_own_experiments():
    subprocess.run([sys.executable, "-m", "diffnet", "simulate", "quickstart", "--shard=2/2", "--out=shard",
                    "--set=sweep={step.max: [0.01, 0.02, 0.03, 0.04]}"], check=True, capture_output=True, timeout=120)
    table = diffnet.load("shard").table("experiments")
    assert len(table) == 2 and table["step.max"].tolist() == table.largest_step.tolist()


def test_a_sweep_of_the_first_release_has_its_keys():
    result = diffnet.load(shutil.copytree(STORED / "format-1", "old"))
    first_rows = result.table("estimates").groupby("experiment").first()
    assert first_rows.loc[4, ["topology.kind", "topology.degree", "accelerate"]].tolist() == ["regular", 3, True]
    assert json.loads(first_rows.cost[5]) == result.experiments[5].parameters["cost"] and pd.isna(first_rows.cost[4])


def test_the_tables_of_stress_have_them_too():
    found = diffnet.stress(topology=SMALL["topology"], nodes=0, sweep={"weights.a": ["averaging", "max-degree"]})
    assert found.table("cuts").groupby("weights.a").size().to_dict() == {"averaging": 3, "max-degree": 3}
    assert list(found.table("crashes").columns[:3]) == ["experiment", "weights.a", "rank"]
