"""Writes the arrays in this folder."""
import numpy
import pandas
import scipy.io
import scipy.sparse

data = numpy.array([[1.0, 0, 2], [0, 1, -1], [1, 1, 1], [2, 1, 3]])
weights = numpy.array([[0.5, 0.25, 0], [0.5, 0.5, 0.4], [0, 0.25, 0.6]])
edges = numpy.array([[1.0, 2], [2, 3], [3, 4]])

scipy.io.savemat("several.mat", {
    "H": data[:, :2].T, "d": data[:, 2], "S": scipy.sparse.csc_matrix(data),
    "A": weights, "E": edges, "n": 3,
})
frame = pandas.DataFrame(data, columns=["a", "b", "y"])
numpy.save("records.npy", frame.to_records())
numpy.save("edge_index.npy", numpy.array([[0, 1, 2, 3], [1, 2, 3, 4]]))
scipy.sparse.save_npz("sparse.npz", scipy.sparse.csr_matrix(weights))

path = numpy.array([[0.0, 1, 0], [1, 0, 1], [0, 1, 0]])
nets = numpy.array([[{"Adj": path[:2, :2]}, {"Adj": path}]], dtype=object)
runs = numpy.empty((1, 2), dtype=[("name", object), ("graphs", object)])
for i, matrix in enumerate([path[:2, :2], path]):
    cell = numpy.empty((1, 1), dtype=object)
    cell[0, 0] = matrix
    runs[0, i] = ("run", cell)
bus, branch = numpy.zeros((3, 13)), numpy.zeros((3, 13))
bus[:, 0] = [1, 2, 30]
branch[:, [0, 1, 10]] = [[1, 2, 1], [2, 30, 1], [1, 30, 0]]
scipy.io.savemat("nested.mat", {"Nets": nets, "runs": runs, "mpc": {"bus": bus, "branch": branch}}, do_compression=True)
