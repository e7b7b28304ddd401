topology: {edges: [[a, b], [b, c], [c, d], [d, a], [a, c]]}
cost:
  data:
    a: {features: [[1, 0.3], [0.1, 1.1]], targets: [1, -2]}
    b: {features: [[0.4, -1.3], [0.9, 0.2]], targets: [0.5, 3]}
    c: {features: [[-0.7, 0.5], [0.8, 0.8]], targets: [2, 0.1]}
    d: {features: [[0.2, 0.9], [1.4, -0.6]], targets: [-1.5, 0.25]}
strategies:
  momentum:
    start: m = grad(w)
    round: |
      m = 0.5 * m + grad(w)
      w, old = mix(w - mu * m) + 0.1 * (mix(old) - old), w
strategy: momentum
step: {max: 0.02}
faults:
  - {kind: delay, rounds: 2, links: [[a, b]]}
  - {kind: crash, nodes: [d], from: 10, until: 18}
on_missing: hold
hold_rounds: 5
stop: {rounds: 12}
edition: 2
