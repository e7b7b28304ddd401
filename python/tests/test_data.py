"""Data reaches diffnet whole, in every form."""
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import diffnet

GRAPH = nx.path_graph(["NA", (0, 1), 7])
OWNERS = ["NA", (0, 1), 7] * 8


def predicted(**cost):
    return diffnet.predict(topology=GRAPH, cost=cost).experiments[0].prediction


def frame(x, y):
    return pd.DataFrame(x, columns=["id", "größe", "a 'b'"]).assign(power=y)


def shares(values):
    return [values[k::3] for k in range(3)]


FORMS = {
    "arrays": lambda x, y: dict(features=x, targets=y),
    "odd layouts": lambda x, y: dict(features=np.asfortranarray(x).astype(">f8"), targets=np.c_[y, y][:, :1]),
    "objects": lambda x, y: dict(features=x.astype(object), targets=np.ma.array(y)),
    "sparse": lambda x, y: dict(features=scipy.sparse.csr_matrix(x), targets=y),
    "3-D": lambda x, y: dict(features=np.array(shares(x)), targets=np.array(shares(y))),
    "lists": lambda x, y: dict(features=[part.tolist() for part in shares(x)], targets=shares(y)),
    "dicts": lambda x, y: dict(features=dict(reversed(list(zip(GRAPH, shares(x))))), targets=shares(y)),
    "data": lambda x, y: dict(data=dict(zip(GRAPH, zip(shares(x), shares(y))))),
    "owners": lambda x, y: dict(features=x, targets=y, node_column=OWNERS),
    "a table": lambda x, y: dict(file=frame(x, y), target="power", features=frame(x, y).columns[:3]),
    "numbered columns": lambda x, y: dict(data=pd.DataFrame(np.c_[x[:, :1], y, x[:, 1:]]), target=1),
    "a node column": lambda x, y: dict(features=frame(x, y).assign(at=OWNERS).rename(columns={"id": "u"}),
                                       targets="power", node_column="at"),
    "an index": lambda x, y: dict(features=pd.DataFrame(x, index=np.arange(24) + 5),
                                  targets=pd.Series(y, index=np.arange(24) + 5)[::-1]),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_bits_of_data_in_a_scenario(form, rows):
    x, y = rows
    written = {label: {"features": a.tolist(), "targets": b.tolist()} for label, a, b in zip(GRAPH, *map(shares, rows))}
    result = diffnet.predict(topology=GRAPH, sweep={"cost": [form(x, y), {"data": written}]})
    given, expected = (e.prediction for e in result.experiments)
    np.testing.assert_allclose(given.optimum, np.linalg.lstsq(x, y, rcond=None)[0])
    assert given.bias.tolist() == expected.bias.tolist()


def test_booleans_and_one_feature_are_numbers():
    assert predicted(features=np.array([True, True, False]), targets=[1, 3, 9]).optimum == pytest.approx([2])


def test_labels_are_classes_and_test_rows_are_matched_by_column(rows):
    x = pd.DataFrame(rows[0], columns=list("abc"))
    labels = pd.Series(pd.Categorical(np.array(["oak", "elm", "ash"])[rows[0].argmax(axis=1)]))
    test = (x[list("cab")][:6], labels[:6])
    prediction = predicted(kind="softmax", ridge=0.01, features=x, targets=labels, test=test)
    assert prediction.classes == ["ash", "elm", "oak"]
    assert (prediction.test.rows, prediction.test.accuracy) == (6, 1)


def test_quadratic_costs_are_stacked():
    prediction = predicted(kind="quadratic", hessian=[k * np.eye(2) for k in (1, 2, 3)], linear=np.ones((3, 2)))
    assert prediction.optimum == pytest.approx([-0.5, -0.5])


@pytest.mark.parametrize("blank", [lambda y: np.ma.masked_equal(y, y[0]), lambda y: np.r_[np.nan, y[1:]],
                                   lambda y: pd.Series([pd.NA, *y[1:]], dtype="Float64"), lambda y: [None, *y[1:]]])
def test_a_missing_value_is_refused_or_dropped(blank, rows):
    x, y = rows
    with pytest.raises(diffnet.InputError, match="missing value"):
        predicted(features=x, targets=blank(y))
    with pytest.warns(UserWarning, match="left out 1 row"):
        optimum = predicted(features=x, targets=blank(y), missing="drop").optimum
    np.testing.assert_allclose(optimum, np.linalg.lstsq(x[1:], y[1:], rcond=None)[0])


@pytest.mark.parametrize("cost, message", [
    (lambda x, y: dict(features=x * 1j, targets=y), "complex"),
    (lambda x, y: dict(features=x * np.inf, targets=y), "(?i)inf"),
    (lambda x, y: dict(features=x, targets=y[1:]), "23 values for 24 rows"),
    (lambda x, y: dict(features=x.T, targets=y), "24 values for 3 rows"),
    (lambda x, y: dict(features=x), "both features and targets"),
    (lambda x, y: dict(features=x, target=y), "goes under targets"),
    (lambda x, y: dict(features=[[1, 2], [3]], targets=[1, 2]), "differ in length"),
    (lambda x, y: dict(features=x.reshape(4, 6, 3), targets=y.reshape(4, 6)), "4 entries, and the graph has 3"),
    (lambda x, y: dict(features={7: x}, targets={7: y}), "nothing is given for the node"),
    (lambda x, y: dict(features=pd.DataFrame(x), targets=pd.Series(y, index=range(1, 25))), "index differs"),
])
def test_bad_data_is_refused(cost, message, rows):
    with pytest.raises(diffnet.InputError, match=message):
        predicted(**cost(*rows))
