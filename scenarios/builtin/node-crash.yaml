# One process is killed and comes back; another is killed for good.
#
# The survivors converge to a new point, which lacks the dead node's data.
version: 1
seed: 7
topology: {kind: random, nodes: 10, degree: 4}
weights: {a: metropolis}
step: {max: 4e-3}
stop: {tolerance: 1e-8}
faults:
  - {kind: crash, nodes: [3], from: 300, until: 600}
  - {kind: crash, nodes: [7], from: 900}
