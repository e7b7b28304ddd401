"""Adapt-then-combine diffusion as a diffnet node. See docs/own-program.md."""
import json
import sys


def ask(key: str, values: list[float]) -> dict:
    print(json.dumps({key: values}), flush=True)
    return json.loads(sys.stdin.readline())


w = json.loads(sys.stdin.readline())["initial"]
for line in sys.stdin:
    now = json.loads(line)
    gradient = ask("gradient", w)["gradient"]
    w = psi = [x - now["step"] * g for x, g in zip(w, gradient)]
    for name, theirs in ask("send", psi)["heard"].items():  # a missing neighbour's weight stays here
        w = [x + now["weights"][name] * (t - p) for x, t, p in zip(w, theirs, psi)]
    print(json.dumps({"estimate": w}), flush=True)
