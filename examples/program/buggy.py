"""Adapt-then-combine diffusion with a common bug: a lost message counts as zero."""
import json
import sys


def ask(key: str, values: list[float]) -> dict:
    print(json.dumps({key: values}), flush=True)
    return json.loads(sys.stdin.readline())


node = json.loads(sys.stdin.readline())
w = node["initial"]
for line in sys.stdin:
    now = json.loads(line)
    gradient = ask("gradient", w)["gradient"]
    psi = [x - now["step"] * g for x, g in zip(w, gradient)]
    values = {node["node"]: psi, **ask("send", psi)["heard"]}
    w = [sum(now["weights"][name] * v[i] for name, v in values.items()) for i in range(len(w))]
    print(json.dumps({"estimate": w}), flush=True)
