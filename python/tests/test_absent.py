"""A key that a result lacks is None, and a misspelt one is an error."""
import copy
import json
import math
import pickle
import re
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import diffnet

CHECKOUT = Path(__file__).parents[2]
OLD_RESULTS = sorted((CHECKOUT / "tests/testdata/stored").rglob("result.json"))


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return diffnet.simulate(topology={"kind": "star", "nodes": 4}, weights={"a": "averaging"},
                            out=tmp_path_factory.mktemp("run"))


def test_absent_keys_are_none_at_any_depth(result):
    e = result.experiments[0]
    absent = [result.shard, result.hosts, e.comparison.test, e.comparison.msd_trials_db, e.comparison.path.test,
              e.prediction.msd_note, e.last.test_loss, e.last.msd.trials, e.prediction.advice.budget,
              e.prediction.advice.remedies[0].budget, e.prediction.assumptions[0].nodes]
    assert absent == [None] * len(absent)
    assert "test" not in e.comparison and "test" in dir(e.comparison)


def test_after_predict_the_main_lists_are_empty_and_the_rest_is_none():
    result = diffnet.predict("quickstart")
    e = result.experiments[0]
    assert (result.run_id, result.health, result.seconds, e.comparison) == (None,) * 4
    assert [result.events, result.links, result.seeds, e.down, e.requirements, e.prediction.classes] == [[]] * 6


def test_absent_keys_of_stress_are_none():
    found = diffnet.stress(topology={"kind": "ring", "nodes": 3})
    assert (found.unreached, found.theory_of, found.experiments[0].theory_of, found.shard) == (None,) * 4
    assert found.cuts[0].nodes == [] and "beyond_delay" in dir(found.margins)


@pytest.mark.parametrize("path", OLD_RESULTS, ids=lambda path: path.parent.name)
def test_an_earlier_release_has_each_key_that_the_manual_lists(path):
    result = diffnet.load(path)
    e = result.experiments[0]
    sections = re.split(r"^#+ ", (CHECKOUT / "docs/results.md").read_text("utf-8"), flags=re.MULTILINE)
    owners = {"result.json": result, "Under experiments": e, "Under comparison": e.comparison,
              "Under prediction": e.prediction}
    asked = 0
    for section in sections:
        record = owners.get(section.partition("\n")[0])
        for item in re.findall(r"^- .*", section, re.MULTILINE) if record else []:
            for key in set(re.findall(r"`(\w+)`", item)) - {"null"}:
                assert key in record or getattr(record, key) in (None, [])
                asked += 1
    assert asked > 80


def test_a_misspelt_key_or_one_of_another_object_is_an_error(result):
    e = result.experiments[0]
    with pytest.raises(AttributeError, match="no attribute 'bais_db'; did you mean 'bias_db'"):
        e.comparison.bais_db
    assert not hasattr(e.comparison, "optimum") and not hasattr(e.last.msd, "test_loss")


def test_copies_keep_their_keys_and_libraries_see_a_plain_mapping(result):
    comparison = result.experiments[0].comparison
    for other in (copy.copy(comparison), copy.deepcopy(comparison), pickle.loads(pickle.dumps(comparison))):
        assert isinstance(other, Mapping) and (other.test, other.bias_db) == (None, comparison.bias_db)
    assert pd.DataFrame(result.links).shape == (6, 8)
    assert not any(hasattr(comparison, name) for name in ("__array__", "_repr_html_", "dtype", "shape"))


def test_the_steady_levels_are_numbers_and_arrays(result):
    document = json.loads((result.directory / "result.json").read_bytes())
    stored = document["experiments"][0]
    stored["comparison"].update(node_msd_db={"3": None, "0": -1, "1": -2, "2": -3}, emse_db=None)
    stored["prediction"].pop("emse_db", None)
    (shutil.copytree(result.directory, Path("edited")) / "result.json").write_text(json.dumps(document))
    e = diffnet.load("edited").experiments[0]
    np.testing.assert_array_equal(e.comparison.node_msd_db, [-1, -2, -3, np.nan])
    assert math.isnan(e.comparison.emse_db) and e.prediction.emse_db is None
