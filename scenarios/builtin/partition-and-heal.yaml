# A ring splits in two at round 400 and heals at round 900.
#
# While it is split, each half goes to the optimum of its own data. Afterwards
# the network returns to where it would have been.
version: 1
seed: 7
topology: {kind: ring, nodes: 8}
weights: {a: metropolis}
step: {max: 4e-3}
stop: {tolerance: 1e-8}
faults:
  - {kind: partition, nodes: [0, 1, 2, 3], from: 400, until: 900}
