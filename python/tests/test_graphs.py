"""Graphs keep their labels, their order and their attributes."""
import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import diffnet

LABELS = {
    "ascending numbers": [0, 1, 2, 10],
    "shuffled numbers": [10, 2, 0, 1],
    "NumPy numbers": list(np.array([3, 1, 2, 0])),
    "tuples": [(1, 0), (0, 0), (0, 1), ("a", (2, 3))],
    "floats": [2.0, 0.5, 1e22, -1.0],
    "text like numbers": ["007", "NO", "1e3", "null"],
    "awkward text": ['a,"b"', "Zu\u0308rich 🛰", "=1+1", "<b>&'"],
    "blanks": [" a", "b\nc", "2.0", "a.b"],
}


def paw(labels):
    """A triangle with a tail. Only the first two nodes could be exchanged unnoticed."""
    graph = nx.Graph()
    graph.add_nodes_from(labels)
    graph.add_edges_from((labels[i], labels[j]) for i, j in [(3, 2), (2, 1), (1, 0), (0, 2)])
    return graph


def links(result):
    return {frozenset(edge) for edge in result.edges}


@pytest.mark.parametrize("placed", [False, True], ids=["bare", "with positions"])
@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_arrays_line_up_with_the_graph_s_order(labels, placed):
    graph = paw(labels)
    if placed:
        nx.set_node_attributes(graph, {label: (i, i * i) for i, label in enumerate(labels)}, "pos")
    centres = np.array([1.0, 2.0, 4.0, 8.0])
    steps = np.array([0.01, 0.02, 0.03, 0.04])
    result = diffnet.predict(topology=graph, step={"each": steps}, weights={"a": "averaging"},
                             cost={"features": np.ones((4, 1, 1)), "targets": centres[:, None]})
    prediction = result.experiments[0].prediction
    assert result.nodes == labels
    assert links(result) == set(map(frozenset, graph.edges))
    assert prediction.steps.tolist() == steps.tolist()
    shares = np.array([3, 3, 4, 2]) * steps
    np.testing.assert_allclose(prediction.bias_limit[:, 0], centres.mean() - shares @ centres / shares.sum())


def test_a_round_is_the_paper_s_with_matrices_in_the_graph_s_order():
    graph = paw([10, 2, 0, 1])
    random = np.random.default_rng(2)
    a = (nx.to_numpy_array(graph) + np.eye(4)) * random.uniform(1, 2, (4, 4))
    a /= a.sum(axis=0)
    x, y, start = random.normal(size=(4, 5, 2)), random.normal(size=(4, 5)), random.normal(size=(4, 2))
    result = diffnet.simulate(topology=graph, cost={"features": x, "targets": y}, weights={"a": np.asfortranarray(a)},
                              initial=start, step={"max": 0.01}, stop={"rounds": 1})
    gradients = 2 * np.einsum("krm,kr->km", x, np.einsum("krm,km->kr", x, start) - y)
    np.testing.assert_allclose(result.experiments[0].estimates, a.T @ (start - 0.01 * gradients))


def test_labelled_values_go_by_label_and_sparse_ones_by_order():
    graph = paw(["d", "b", "a", "c"])
    a = nx.to_pandas_adjacency(graph) + np.eye(4)
    a /= a.sum()
    steps = pd.Series({"a": 0.01, "b": 0.02, "c": 0.03, "d": 0.04})
    shuffled = a.loc[["a", "b", "c", "d"], ["c", "a", "d", "b"]]
    result = diffnet.predict(topology=graph, step=steps,
                             sweep={"weights.a": [shuffled, scipy.sparse.csr_matrix(a.to_numpy()), a.values.tolist()]})
    for e in result.experiments:
        np.testing.assert_allclose(e.prediction.theta, np.array([3, 3, 4, 2]) / 12)
        assert e.prediction.steps.tolist() == [0.04, 0.02, 0.01, 0.03]


def test_a_default_index_on_shuffled_numbers_is_warned_of():
    with pytest.warns(UserWarning, match="taken for the nodes' labels"):
        result = diffnet.predict(topology=paw([3, 2, 1, 0]), step=pd.Series([0.01, 0.02, 0.03, 0.04]))
    assert result.experiments[0].prediction.steps.tolist() == [0.04, 0.03, 0.02, 0.01]


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, scipy.sparse.dok_matrix, pd.DataFrame,
                                  lambda matrix: matrix > 0, lambda matrix: np.argwhere(np.triu(matrix))])
def test_an_adjacency_matrix_is_a_topology(form):
    graph = paw([0, 1, 2, 3])
    result = diffnet.predict(topology=form(nx.to_numpy_array(graph)))
    assert result.nodes == [0, 1, 2, 3]
    assert links(result) == set(map(frozenset, graph.edges))


def test_tables_and_lists_of_edges_are_topologies():
    graph = paw([7, 2, 5, 1])
    for topology in (nx.to_pandas_adjacency(graph)[[1, 2, 5, 7]], nx.to_pandas_edgelist(graph), graph.edges,
                     {"edges": list(graph.edges), "nodes": graph.nodes}):
        assert links(diffnet.predict(topology=topology)) == set(map(frozenset, graph.edges))


def test_a_matrix_s_row_labels_are_kept_and_must_match_its_columns():
    matrix = pd.DataFrame(nx.to_numpy_array(paw(range(4))), index=list("dcba"))
    assert links(diffnet.predict(topology=matrix)) == set(map(frozenset, paw("dcba").edges))
    with pytest.raises(diffnet.InputError, match="need the same labels"):
        diffnet.predict(topology=matrix.set_axis(list("abcx"), axis="columns"))


def test_arrays_follow_the_order_of_a_network_that_only_diffnet_knows(tmp_path):
    (tmp_path / "links.txt").write_text("source target\nz y\ny x\n")
    result = diffnet.predict("quickstart", topology="links.txt", step=[0.003, 0.001, 0.002])
    assert result.nodes == ["z", "y", "x"]
    assert result.experiments[0].prediction.steps.tolist() == [0.003, 0.001, 0.002]


def test_an_isolated_node_is_not_lost():
    graph = paw([0, 1, 2, 3])
    graph.add_node("alone")
    with pytest.raises(diffnet.InputError, match="disconnected"):
        diffnet.predict(topology=graph)
    with pytest.warns(UserWarning, match="4 of 5 nodes"):
        result = diffnet.predict(topology={"graph": graph, "component": "largest"}, step=[0.01] * 4)
    assert result.nodes == [0, 1, 2, 3]


def test_directions_are_folded_with_a_warning():
    with pytest.warns(UserWarning, match="leaving out directions"):
        result = diffnet.predict(topology=nx.MultiDiGraph([(0, 1), (0, 1), (1, 2), (2, 0)]))
    assert len(result.edges) == 3


def test_labels_that_collide_as_text_are_refused():
    with pytest.raises(diffnet.InputError, match="1 and '1'"):
        diffnet.predict(topology=nx.Graph([(1, "1")]))


@pytest.mark.filterwarnings("ignore:.*did not use 1 attribute")
@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [3, 1, 2, 0], LABELS["tuples"], LABELS["floats"]])
def test_a_fault_reads_an_edge_attribute(labels):
    graph = paw(labels)
    nx.set_edge_attributes(graph, 1, "prr")
    graph.edges[labels[2], labels[3]]["prr"] = np.float64(0.25)
    by_attribute = {"kind": "loss", "attribute": "prr"}
    by_pair = {"kind": "loss", "each": {(labels[2], labels[3]): 0.75, (labels[3], labels[2]): 0.75}}
    by_link = {"kind": "loss", "links": [(labels[2], labels[3])], "probability": 0.75}
    result = diffnet.predict(topology=graph, sweep={"faults": [[by_attribute], [by_pair], [by_link], []]})
    first, second, third, none = (e.prediction.bias.tolist() for e in result.experiments)
    assert first == second == third != none


def test_labels_stand_in_faults_and_schedules():
    result = diffnet.simulate(
        topology=nx.grid_2d_graph(2, 2), stop={"rounds": 4},
        schedule={"kind": "cycle", "links": [[((0, 0), (0, 1)), ((1, 0), (1, 1))], nx.grid_2d_graph(2, 2)]},
        faults=[{"kind": "crash", "nodes": [(1, 0)], "from": 2},
                {"kind": "slow", "nodes": (0, 1), "time": datetime.timedelta(microseconds=1500)}])
    assert result.experiments[0].down == [(1, 0)]
    assert '"1500us"' in (result.directory / "scenario.yaml").read_text()


def test_positions_are_drawn():
    graph = paw([0, 1, 2, 3])
    nx.set_node_attributes(graph, {k: np.array([k, -k * k]) for k in graph}, "pos")
    nodes = diffnet.simulate(topology=graph, stop={"rounds": 1}).table("nodes")
    np.testing.assert_allclose(np.diff(nodes.y) / np.diff(nodes.x), [-1, -3, -5])


def test_each_graph_of_a_sweep_has_its_own_nodes():
    result = diffnet.predict(sweep={"topology": [nx.path_graph("abc"), paw([3, 2, 1, 0])]})
    assert [e.nodes for e in result.experiments] == [["a", "b", "c"], [3, 2, 1, 0]]
    assert [len(e.prediction.bias) for e in result.experiments] == [3, 4]
    assert result.experiments[0].parameters == {"topology": {"file": "graph-1"}}


def test_an_array_is_refused_where_swept_graphs_differ_in_order():
    with pytest.raises(diffnet.InputError, match="differ in their nodes"):
        diffnet.predict(step=[0.01, 0.02, 0.03], sweep={"topology": [nx.path_graph("abc"), nx.path_graph("bac")]})
