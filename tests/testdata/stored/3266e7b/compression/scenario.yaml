topology: {edges: [[a, b], [b, c], [c, d], [d, a], [a, c]]}
cost:
  data:
    a: {features: [[1, 0.3], [0.1, 1.1]], targets: [1, -2]}
    b: {features: [[0.4, -1.3], [0.9, 0.2]], targets: [0.5, 3]}
    c: {features: [[-0.7, 0.5], [0.8, 0.8]], targets: [2, 0.1]}
    d: {features: [[0.2, 0.9], [1.4, -0.6]], targets: [-1.5, 0.25]}
strategy: choco
step: {max: 0.02}
faults: [{kind: delay, rounds: 1}, {kind: loss, probability: 0.2}]
trials: 2
stop: {rounds: 11}
sweep: {compression: [{kind: top, keep: 1}, {kind: levels, levels: 3}]}
edition: 2
