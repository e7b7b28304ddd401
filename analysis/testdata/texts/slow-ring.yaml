topology: {kind: ring, nodes: 1000}
cost: {dimension: 2}
step: {max: 1e-3}
strategy: mine
strategies:
  mine:
    start: y = grad(w)
    round: |
      next = mix(w) - mu * y
      y = mix(y) + grad(next) - grad(w)
      w = next
