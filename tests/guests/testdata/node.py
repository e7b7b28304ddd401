"""Published algorithms as diffnet nodes, written from their papers. The first argument names one."""
import json
import sys

node = json.loads(sys.stdin.readline())
name, size = node["node"], node["dimension"]
parameters = node["parameters"]


def ask(key, values):
    print(json.dumps({key: values}), flush=True)
    return json.loads(sys.stdin.readline())


def grad(x):
    return ask("gradient", x)["gradient"]


def add(*terms):
    """Each term is a factor and a vector."""
    return [sum(factor * x[i] for factor, x in terms) for i in range(len(terms[0][1]))]


def prox(x, step):
    low, high = node["box"]
    shrunk = [max(abs(v) - step * node["l1"], 0) * (1 if v > 0 else -1) for v in x]
    return [min(max(v, v if low is None else low), max(v, low or v) if high is None else high) for v in shrunk]


class Round:
    held = {}

    def __init__(self, line):
        self.number, self.step = line["round"], line["step"]
        self.weights, self.shares = line["weights"], line["shares"]
        self.exchanges = 0

    def exchange(self, values):
        heard = ask("send", values)["heard"]
        held = self.held.setdefault(self.exchanges, {})
        self.exchanges += 1
        if node["on_missing"] != "hold":
            return heard
        held.update({other: (self.number, theirs) for other, theirs in heard.items()})
        recent = self.number - node["hold_rounds"]
        return {other: theirs for other, (since, theirs) in held.items() if since >= recent and other in self.weights}

    def combine(self, weights, own, heard):
        arrived = weights[name] + sum(weights[other] for other in heard)
        lacks = any(weight != 0 for other, weight in weights.items() if other != name and other not in heard)
        factor = 1 / arrived if node["on_missing"] == "renormalize" and lacks and arrived > 0 else 1
        kept = sum(weights.values()) - factor * sum(weights[other] for other in heard)
        return add((kept, own), *[(factor * weights[other], theirs) for other, theirs in heard.items()])

    def share(self, *parts):
        """Each part is some weights and a vector. All travel in one message."""
        heard, start, results = self.exchange([x for _, own in parts for x in own]), 0, []
        for weights, own in parts:
            end = start + len(own)
            results.append(self.combine(weights, own, {other: theirs[start:end] for other, theirs in heard.items()}))
            start = end
        return results

    def mix(self, own):
        return self.share((self.weights, own))[0]


def atc(w):
    while True:
        r = yield w
        w = r.mix(add((1, w), (-r.step, grad(w))))


def median(w):
    """A NaN ranks above all numbers. It is for links that lose nothing."""
    while True:
        r = yield w
        psi = add((1, w), (-r.step, grad(w)))
        columns = [sorted(column, key=lambda x: (x != x, x)) for column in zip(psi, *r.exchange(psi).values())]
        w = [(column[len(column) // 2] + column[~(len(column) // 2)]) / 2 for column in columns]


def cta(w):
    while True:
        r = yield w
        phi = r.mix(w)
        w = add((1, phi), (-r.step, grad(phi)))


def dgd(w):
    while True:
        r = yield w
        w = add((1, r.mix(w)), (-r.step, grad(w)))


def extra(w):
    """With a prox it is PG-EXTRA. The start is such that the first round is one of DGD."""
    half, last = w, w
    while True:
        r = yield w
        mixed, descent = r.mix(w), add((r.step, grad(w)))
        half = add((1, mixed), (1, half), (-1, last), (-1, descent))
        last = add((0.5, w), (0.5, mixed), (-1, descent))
        w = prox(half, r.step)


def exact_diffusion(w):
    psi = w
    while True:
        r = yield w
        last, psi = psi, add((1, w), (-r.step, grad(w)))
        phi = add((1, psi), (1, w), (-1, last))
        w = add((0.5, phi), (0.5, r.mix(phi)))


def gradient_tracking(w):
    y = last = [0.0] * size
    while True:
        r = yield w
        gradient = grad(w)
        y, last = add((1, y), (1, gradient), (-1, last)), gradient
        mixed, tracked = r.share((r.weights, w), (r.weights, y))
        w, y = add((1, mixed), (-r.step, y)), tracked


def push_pull(w):
    y = last = [0.0] * size
    while True:
        r = yield w
        gradient = grad(w)
        y, last = add((1, y), (1, gradient), (-1, last)), gradient
        w, y = r.share((r.weights, add((1, w), (-r.step, y))), (r.shares, y))


def push_diging(w):
    u, v = w, [1.0]
    y = last = [0.0] * size
    while True:
        r = yield w
        gradient = grad(w)
        y, last = add((1, y), (1, gradient), (-1, last)), gradient
        u, y, v = r.share((r.shares, add((1, u), (-r.step, y))), (r.shares, y), (r.shares, v))
        w = add((1 / v[0], u))


def choco(w):
    known = mixed = [0.0] * size
    while True:
        r = yield w
        x = add((1, w), (-r.step, grad(w)))
        change = ask("compress", add((1, x), (-1, known)))["compress"]
        known, mixed = add((1, known), (1, change)), add((1, mixed), (1, r.mix(change)))
        w = add((1, x), (parameters["gamma"], mixed), (-parameters["gamma"], known))


def solve(rows):
    """Gauss-Jordan elimination, on a positive definite matrix with one more column."""
    for i in range(size):
        pivot = add((1 / rows[i][i], rows[i]))
        rows = [pivot if j == i else add((1, row), (-row[i], pivot)) for j, row in enumerate(rows)]
    return [row[-1] for row in rows]


def admm(w):
    """For least squares."""
    rho, alpha, rows = parameters["rho"], parameters["alpha"], list(zip(node["features"], node["targets"]))
    z = {other: [0.0] * size for other in node["neighbours"]}
    pull = rho * len(z) + 2 * node["ridge"]
    matrix = [[sum(2 * x[i] * x[j] for x, _ in rows) + pull * (i == j) for j in range(size)] for i in range(size)]
    while True:
        yield w
        linear = add(*[(2 * y, x) for x, y in rows], *[(1, v) for v in z.values()])
        w = solve([row + [b] for row, b in zip(matrix, linear)])
        heard = ask("send", {other: add((2 * rho, w), (-1, v)) for other, v in z.items()})["heard"]
        z.update({other: add((1 - alpha, z[other]), (alpha, theirs)) for other, theirs in heard.items()})


def two_exchanges(w):
    """Gradient tracking that adapts before it combines. It has a start, and asks for gradients in the text's order."""
    y = None
    while True:
        r = yield w
        y = y or grad(node["initial"])
        following = r.mix(add((1, w), (-r.step, y)))
        y = r.mix(add((1, y), (1, grad(following)), (-1, grad(w))))
        w = following


algorithm = globals()[sys.argv[1].replace("-", "_")](node["initial"])
next(algorithm)
for line in sys.stdin:
    print(json.dumps({"estimate": algorithm.send(Round(json.loads(line)))}), flush=True)
