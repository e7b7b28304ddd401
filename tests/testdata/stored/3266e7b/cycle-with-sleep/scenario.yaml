topology: {edges: [[a, b], [b, c], [c, d], [d, a], [a, c]]}
cost:
  data:
    a: {features: [[1, 0.3], [0.1, 1.1]], targets: [1, -2]}
    b: {features: [[0.4, -1.3], [0.9, 0.2]], targets: [0.5, 3]}
    c: {features: [[-0.7, 0.5], [0.8, 0.8]], targets: [2, 0.1]}
    d: {features: [[0.2, 0.9], [1.4, -0.6]], targets: [-1.5, 0.25]}
schedule: {kind: cycle, links: [[[a, b], [c, d]], [[b, c], [d, a]], [[a, c]]]}
step: {max: 0.02}
faults: [{kind: sleep, nodes: [b], probability: 0.4}, {kind: delay, rounds: 1}]
on_missing: hold
trials: 3
stop: {rounds: 12}
edition: 2
