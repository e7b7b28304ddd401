seed: 3
topology: {kind: random, nodes: 6, degree: 2}
cost: {dimension: 2}
weights: {a: averaging}
step: {max: 1e-2, spread: 0.5}
stop: {tolerance: 1e-8, rounds: 60}
sweep:
  - {topology.kind: [geometric, regular, small-world, scale-free]}
  - {topology.kind: [regular], topology.degree: [3], accelerate: [true]}
  - {cost: [{file: data.csv, split: random, ridge: 0.1}, {dimension: 2, batch: 2}], trials: [2]}
  - {strategy: [extra], weights.a: [hastings]}
  - on_missing: [hold]
    faults: [[{kind: loss, probability: 0.2, burst: 2}, {kind: delay, rounds: 1}, {kind: crash, nodes: [1], from: 50, until: 70}]]
  - {faults: [[{kind: loss, probability: 0.2}, {kind: noise, sigma: 0.01}]]}
files:
  data.csv: inputs/data.csv
