"""Adapt-then-combine diffusion on a least-squares cost, as a diffnet node."""
import json
import sys

node = json.loads(input())
w = node["initial"]
for line in sys.stdin:
    now = json.loads(line)
    psi = w
    for x, y in zip(node["features"], node["targets"]):
        error = sum(a * b for a, b in zip(x, w)) - y
        psi = [p - now["step"] * 2 * error * a for p, a in zip(psi, x)]
    print(json.dumps({"send": psi}), flush=True)
    w = psi  # so the weight of a missing neighbour stays with this node
    for name, theirs in json.loads(input())["heard"].items():
        w = [v + now["weights"][name] * (t - p) for v, t, p in zip(w, theirs, psi)]
    print(json.dumps({"estimate": w}), flush=True)
