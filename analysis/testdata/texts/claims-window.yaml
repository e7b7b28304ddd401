topology: {kind: ring, nodes: 4}
cost: {dimension: 2}
step: {max: 0.001}
strategy: t
strategies:
  t:
    claims: exact
    round: |
      x = w + s - mu * grad(w)
      c = 1.05 * (mix(x) - x)
      w = x + c
      s = s + c
