"""Requirements, lies and stress."""
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import diffnet

TAILED = nx.Graph([*nx.grid_2d_graph(2, 2).edges, ((1, 1), "<tail>")])
DESIGN = {"topology": TAILED, "step": {"max": 1e-3}, "reference": "running", "require": {"bias_db": -12}}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return diffnet.stress(DESIGN, out=tmp_path_factory.mktemp("stress"))


def test_the_worst_cut_has_labels_and_the_figure_that_predict_gives(found):
    worst = found.cuts[0]
    assert (worst.links, worst.cut_off, worst.connected, worst.met) == ([((1, 1), "<tail>")], ["<tail>"], False, False)
    cut = diffnet.predict(DESIGN, faults=[{"kind": "cut", "links": worst.links}]).experiments[0]
    assert cut.prediction.bias_db == pytest.approx(worst.bias_db)
    assert found.table("cuts").bias_db.tolist() == [row.bias_db for row in found.cuts]


def test_the_faults_of_a_failure_miss_the_requirement_and_raise_nothing(found):
    assert found.failed and found.smallest_failure.confirmed is True
    result = diffnet.simulate(DESIGN, faults=found.smallest_failure.faults)
    assert [(r.name, r.limit, r.met) for r in result.experiments[0].requirements] == [("bias_db", -12, False)]
    assert "Requirement not met" in result._repr_html_() and result.version


def test_an_added_link_takes_labels():
    mended = diffnet.stress(DESIGN, topology={"graph": TAILED, "add": [((0, 0), "<tail>")]}, nodes=0, time=1)
    assert (mended.failed, mended.smallest_failure, mended.crashes, len(mended.cuts)) == (False, None, [], 6)


def test_findings_are_loaded_pickled_and_shown(found):
    for copy in (diffnet.load(found.directory), pickle.loads(pickle.dumps(found))):
        assert isinstance(copy, diffnet.StressResult) and copy.experiments[0].cuts[0].links == found.cuts[0].links
    assert "&lt;tail&gt;" in found._repr_html_() and "<img" in found._repr_html_()


def test_what_is_undecided_is_none_and_a_level_of_zero_is_nan():
    assert diffnet.predict(DESIGN, require={"verdict": "agrees"}).experiments[0].requirements[0].met is None
    tracking, admm = diffnet.stress("one-message").experiments
    assert (tracking.lost_message.lasting, admm.lost_message.lasting, admm.lost_message.link) == (True, False, None)
    assert math.isnan(admm.baseline.bias_db) and admm.baseline.exact


def test_a_liar_may_send_a_number_or_nan():
    def run(sends):
        lie = {"kind": "lie", "nodes": [(0, 0)], "sends": sends}
        return diffnet.simulate(topology=TAILED, faults=[lie], stop={"rounds": 200}).experiments[0]

    assert run(2.5).lying == [(0, 0)] and np.array_equal(run(2.5).estimates, run("2.5").estimates)
    assert run(np.nan).status == "diverged"
