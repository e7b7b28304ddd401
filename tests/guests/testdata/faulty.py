"""Adapt-then-combine diffusion with one fault. The arguments are its name, and the node and round from which it acts.

Every node has it if the node is "all". A fault that needs a missing message waits for one.
"""
import json
import os
import random
import signal
import struct
import subprocess
import sys
import time

node = json.loads(sys.stdin.readline())
name = node["node"]
planted, where, since = sys.argv[1], sys.argv[2], int(sys.argv[3])


def has(fault):
    return fault == planted and where in (name, "all") and now["round"] >= since


def say(line):
    print(json.dumps(line), flush=not has("no-flush"), end="" if has("no-newline") else "\n")


def ask(line):
    say(line)
    return json.loads(sys.stdin.readline())


def break_the_protocol(psi):
    if has("stray-print"):
        print("round", now["round"], "loss 0.25")
    if has("single-quotes"):
        print({"send": psi})
    if has("unknown-key"):
        say({"sned": psi})
    if has("wrong-length"):
        say({"send": psi + [1.0]})
    if has("nested"):
        say({"send": [[x] for x in psi]})
    if has("nan"):
        say({"send": [float("nan")] + psi[1:]})
    if has("stranger"):
        say({"send": {"nobody": psi}})
    if has("too-many"):
        ask({"send": psi})
    if has("too-few"):
        say({"estimate": psi})
    if has("exit"):
        sys.exit(0)
    if has("exception"):
        raise KeyError("no such luck")
    if has("killed"):
        os.kill(os.getpid(), signal.SIGKILL)
    if has("hang"):
        time.sleep(600)
    while has("endless-line"):
        sys.stdout.write("1.0, " * 1000)
    while has("endless-requests"):
        ask({"gradient": psi})


def have_side_effects():
    if has("chatter"):
        print("round", now["round"], "." * 1000, file=sys.stderr)
    if has("children") and now["round"] == since:
        for own_session in (False, True):
            child = subprocess.Popen(["sleep", "600"], start_new_session=own_session)
            with open(sys.argv[4], "a") as pids:
                print(os.getpid(), child.pid, file=pids)


w = node["initial"]
last_w, last_psi, last_weights, last_step, last_heard = w, w, None, None, {}
rounds = 0
for line in sys.stdin:
    now = json.loads(line)
    rounds += 1
    have_side_effects()
    step = last_step if has("step-read-once") and last_step else now["step"]
    weights = last_weights if has("weights-read-once") and last_weights else now["weights"]
    if has("own-round-counter"):
        step *= now["round"] / rounds
    gradient = ask({"gradient": last_w if has("stale-gradient") else w})["gradient"]
    if has("half-gradient"):
        gradient = [g / 2 for g in gradient]
    psi = [x - step * g for x, g in zip(w, gradient)]
    break_the_protocol(psi)
    message = last_psi if has("stale-message") else w if has("sends-the-estimate") else psi
    if has("few-digits"):
        message = [round(x, 4) for x in message]
    if has("skips-a-neighbour"):
        message = {other: psi for other in node["neighbours"][1:]}
    if has("writes-into-its-message"):
        shared = list(psi)
        message = {other: shared for other in node["neighbours"]}
        for other in message:
            message[other][0] *= weights[other]
    heard = ask({"send": message})["heard"]
    if has("keeps-old-messages"):
        heard = {**last_heard, **heard}
    if has("renormalizes"):
        total = weights[name] + sum(weights[other] for other in heard)
        weights = {other: weight / total for other, weight in weights.items()}
    last_w, w = w, psi if has("mixes-in-place") else list(psi)
    for other, theirs in heard.items():
        weight = weights.get(other, 0) if not has("equal-weights") else 1 / len(weights)
        for i in range(len(w) - has("drops-a-coordinate")):
            w[i] += weight * (theirs[i] - psi[i])
    if has("missing-is-zero"):
        lost = sum(weight for other, weight in weights.items() if other != name and other not in heard)
        w = [x - lost * p for x, p in zip(w, psi)]
    if has("mixes-a-stale-estimate"):
        w = [x + weights[name] * (old - p) for x, old, p in zip(w, last_w, psi)]
    if has("single-precision"):
        w = [struct.unpack("f", struct.pack("f", x))[0] for x in w]
    if has("unseeded"):
        w = [x + 1e-3 * random.random() for x in w]
    if has("last-bit"):
        w = [x * (1 + 4e-16 * random.random()) for x in w]
    if has("seeded"):
        w = [x + 1e-3 * random.Random(node["seed"] + rounds).random() for x in w]
    last_psi, last_weights, last_step, last_heard = psi, weights, step, heard
    say({"estimate": w})
