"""Repeat an exported run: python3 check.py FILE.npz. See docs/results.md."""
import sys

import numpy as np

d = dict(np.load(sys.argv[1]))
slope = {  # of one row's loss, at the prediction p = x'w
    "least-squares": lambda p, y: 2 * (p - y),
    "logistic": lambda p, y: -y / (1 + np.exp(y * p)),
    "pseudo-huber": lambda p, y: (p - y) / np.hypot(1, (p - y) / d["delta"]),
}.get(str(d.get("cost")))
if not d["plain"] or slope is None:
    why = " ".join(d["caveats"]) or f"the cost {d['cost']}."
    sys.exit("Not covered: " + why)
for name in {"A1", "A2", "C"} - d.keys():  # a large network is sparse
    from scipy.sparse import csr_array
    at = d[name + "_rows"], d[name + "_columns"]
    d[name] = csr_array((d[name + "_values"], at), (len(d["nodes"]),) * 2)

A1, A2, C, X, y, w = (d[name] for name in "A1 A2 C X y initial".split())
r, k = C[d["owner"]].nonzero()  # node k uses row r, with the weight c
c = np.ravel(C[d["owner"][r], k])
ridge = d["ridge"] * C.sum(axis=0)[:, None]
for t in range(d["rounds"]):
    mu = d["mu"][:, None] * (1 + t / d["decay_after"]) ** -d["decay_power"]
    phi = A1.T @ w  # (2)
    gradient = 2 * ridge * phi
    slopes = c * slope((X[r] * phi[k]).sum(axis=1), y[r])
    np.add.at(gradient, k, slopes[:, None] * X[r])
    w = A2.T @ (phi - mu * gradient)  # (3) and (4)

gap = abs(w - d["estimates"]).max()
print(f"Largest difference after {d['rounds']} rounds: {gap:.1e}")
if not gap <= 1e-9 * abs(np.vstack([d["estimates"], d["initial"]])).max():
    sys.exit("The estimates differ.")
