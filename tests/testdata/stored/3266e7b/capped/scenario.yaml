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
step: {max: 0.02}
weights: {a: averaging}
stop: {tolerance: 1e-8, rounds: 33}
sweep: [{strategy: [atc], accelerate: [false, true]}, {strategy: [momentum]}]
edition: 2
