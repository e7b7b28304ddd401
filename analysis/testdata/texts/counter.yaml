topology: {kind: ring, nodes: 4}
cost: {dimension: 2}
step: {max: 0.01}
stop: {rounds: 500}
strategy: t
strategies:
  t:
    round: |
      k = k + 1
      w = mix(w - mu * grad(w)) + 1e-3 * k
