topology: {kind: ring, nodes: 4}
cost: {dimension: 3}
step: {max: 0.005}
compression: {kind: top, keep: 1}
strategy: t
strategies:
  t:
    claims: exact
    start: y = grad(w)
    round: |
      n = mix(w) - mu * y
      y = mix(y) + compress(grad(n) - grad(w))
      w = n
