# Ten nodes and one plain experiment, in a few seconds.
version: 1
seed: 7
topology: {kind: random, nodes: 10, degree: 3}
cost: {kind: least-squares, dimension: 4, rows: 6}
strategy: atc
weights: {a: averaging, c: relative-degree}
step: {max: 2e-3, spread: 0.5}
stop: {tolerance: 1e-8}
