"""topology.directed keeps a graph's directions, and the rounds are those of a few lines of NumPy."""
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import diffnet

EDGES = [(0, 1), (0, 2), (1, 0), (1, 2), (2, 3), (3, 4), (4, 0)]
GRAPH = nx.DiGraph(EDGES)
ADJACENCY = nx.to_numpy_array(GRAPH)
HEARD = ADJACENCY + np.eye(5)
# Entry (l, k) of each is the weight that k gives l.
PULLED = HEARD / HEARD.sum(axis=0)
PUSHED = HEARD / HEARD.sum(axis=1, keepdims=True)
CENTRES = np.arange(10.0).reshape(5, 2) ** 2
STEP, ROUNDS = 0.05, 12
# Node k's gradient is w - CENTRES[k].
PROBLEM = {"topology": {"graph": GRAPH, "directed": True}, "step": {"max": STEP},
           "cost": {"kind": "quadratic", "hessian": [np.eye(2)] * 5, "linear": -CENTRES}}


def diffusion(shares):
    w = np.zeros((5, 2))
    for _ in range(ROUNDS):
        w = PULLED.T @ (w - STEP * (shares.sum(axis=0)[:, None] * w - shares.T @ CENTRES))
    return w


def push_pull():
    w, y = np.zeros((5, 2)), -CENTRES
    for _ in range(ROUNDS):
        new = PULLED.T @ (w - STEP * y)
        w, y = new, PUSHED.T @ y + new - w
    return w


def push_diging():
    w, u, v, y = np.zeros((5, 2)), np.zeros((5, 2)), np.ones((5, 1)), -CENTRES
    for _ in range(ROUNDS):
        u, v = PUSHED.T @ (u - STEP * y), PUSHED.T @ v
        w, y = u / v, PUSHED.T @ y + u / v - w
    return w


@pytest.mark.filterwarnings("ignore:the step is over")
@pytest.mark.parametrize("keys, expected", [
    ({}, diffusion(np.eye(5))),
    ({"weights": {"c": "averaging"}}, diffusion(PUSHED)),
    ({"weights": {"a": PULLED}}, diffusion(np.eye(5))),
    ({"strategy": "push-pull"}, push_pull()),
    ({"strategy": "push-diging"}, push_diging()),
])
def test_the_rounds_are_those_of_numpy_and_nothing_is_sent_backwards(keys, expected):
    result = diffnet.simulate(PROBLEM, stop={"rounds": ROUNDS}, **keys)
    np.testing.assert_allclose(result.experiments[0].estimates, expected, rtol=1e-12)
    assert [(link["from"], link.to, link.sent) for link in result.links] == [(*edge, ROUNDS) for edge in EDGES]


def test_real_processes_end_where_the_theory_says_and_the_advice_can_be_taken():
    diffused, exact = diffnet.run(PROBLEM, sweep={"strategy": ["atc", "push-pull"]}).experiments
    assert (diffused.verdict, exact.verdict) == ("agrees", "agrees")
    np.testing.assert_allclose(PULLED @ diffused.prediction.theta, diffused.prediction.theta, rtol=1e-10)
    np.testing.assert_allclose(exact.estimates, [CENTRES.mean(axis=0)] * 5, rtol=1e-6)
    assert [remedy.name for remedy in diffused.prediction.advice.remedies] == ["balanced steps"]


@pytest.mark.parametrize("strategy", ["atc", "cta", "dgd", "choco", "partial-diffusion"])
@pytest.mark.parametrize("on_missing", ["self", "renormalize", "hold"])
def test_nodes_that_only_send_never_feel_those_that_hear_them(strategy, on_missing):
    chain = {"edges": [(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 2)], "directed": True, "component": "all"}
    costs = [{**PROBLEM["cost"], "linear": CENTRES + shift * (np.arange(5)[:, None] > 1)} for shift in (0, 100)]
    first, second = diffnet.simulate(topology=chain, sweep={"cost": costs}, strategy=strategy, on_missing=on_missing,
                                     faults=[{"kind": "loss", "probability": 0.3}], stop={"rounds": 30}).experiments
    assert (first.estimates == second.estimates).all(axis=1).tolist() == [True, True, False, False, False]


def placed(graph):
    """Positions make a graph go by file."""
    graph = graph.copy()
    nx.set_node_attributes(graph, nx.circular_layout(graph), "pos")
    return graph


@pytest.mark.parametrize("graph", [
    GRAPH, placed(GRAPH), nx.MultiDiGraph(EDGES), EDGES, ADJACENCY, scipy.sparse.csr_matrix(ADJACENCY),
    np.array(EDGES), nx.to_pandas_adjacency(GRAPH), nx.to_pandas_edgelist(GRAPH)], ids=lambda form: type(form).__name__)
def test_each_form_of_a_graph_keeps_its_directions(graph):
    for keys in ({"topology": {"graph": graph, "directed": True}}, {"topology": graph, "topology__directed": True},
                 {"sweep": {"topology": [graph]}, "topology__directed": True}):
        result = diffnet.predict(**keys)
        assert (result.directed, result.experiments[0].directed, result.edges) == (True, True, EDGES)


@pytest.mark.parametrize("graph", [nx.path_graph(3), placed(nx.path_graph(3))])
def test_an_undirected_graph_gives_both_directions(graph):
    with pytest.warns(UserWarning, match="every link goes both ways"):
        assert diffnet.predict(topology=graph, topology__directed=True).edges == [(0, 1), (1, 0), (1, 2), (2, 1)]


@pytest.mark.parametrize("graph", [GRAPH, placed(GRAPH)])
def test_dropped_directions_name_the_key_and_the_key_can_be_swept(graph):
    with pytest.warns(UserWarning, match="topology.directed: true keeps the directions"):
        assert diffnet.predict(topology=graph).directed is None
    with pytest.warns(UserWarning, match="leaving out"):
        kept, folded = diffnet.predict(topology=graph, sweep={"topology.directed": [True, False]}).experiments
    assert (kept.directed, kept.edges, folded.directed, len(folded.edges)) == (True, EDGES, None, 6)


@pytest.mark.parametrize("labels", [range(5), [4, 2, 3, 0, 1]], ids=["by file", "inline"])
def test_each_direction_keeps_its_own_loss(labels):
    graph = nx.relabel_nodes(GRAPH, dict(enumerate(labels)))
    nx.set_edge_attributes(graph, 1.0, "prr")
    graph.edges[labels[1], labels[0]]["prr"] = 0.0
    result = diffnet.simulate(topology=graph, topology__directed=True, step=[0.01] * 5, stop={"rounds": 10},
                              faults=[{"kind": "loss", "attribute": "prr"}])
    assert [(link["from"], link.to) for link in result.links if link.dropped] == [(labels[1], labels[0])]


def test_the_run_directory_keeps_the_directions():
    with ThreadPoolExecutor(1) as pool:
        result = diffnet.simulate(PROBLEM, stop={"tolerance": 1e-8, "rounds": 20}, sweep={"seed": [1, 2]}, out="run",
                                  executor=pool, shards=2)
    for arguments in (["resume", "run", "--set=stop.rounds=5000"], ["analyze", "run"],
                      ["simulate", "run/scenario.yaml", "--out=again", "--set=stop.rounds=5000"]):
        subprocess.run([sys.executable, "-m", "diffnet", *arguments], check=True, capture_output=True, timeout=120)
    resumed, again = diffnet.load("run"), diffnet.load("again")
    assert result.edges == resumed.edges == EDGES and resumed.experiments[0].verdict == "agrees"
    np.testing.assert_array_equal(resumed.experiments[0].estimates, again.experiments[0].estimates)
    resumed.export("run.npz")
    with np.load("run.npz") as arrays:
        np.testing.assert_array_equal(arrays["e0_adjacency"], ADJACENCY)
        np.testing.assert_allclose(arrays["e0_A2"], PULLED, rtol=1e-15)
