"""A diffnet cost in plain Python: |Xw - y|^2. See docs/own-program.md."""
import json
import sys

node = json.loads(sys.stdin.readline())  # node, dimension, features, targets


def gradient(w):
    total = [0.0] * len(w)
    for x, y in zip(node["features"], node["targets"]):
        error = sum(xi * wi for xi, wi in zip(x, w)) - y
        total = [t + 2 * error * xi for t, xi in zip(total, x)]
    return total


for line in sys.stdin:
    points = json.loads(line)["points"]
    print(json.dumps({"gradients": [gradient(w) for w in points]}), flush=True)
