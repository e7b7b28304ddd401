# One slow node, with and without a deadline, against wall-clock time.
#
# In lockstep all nodes go at the pace of node 0. With a deadline they go on without it,
# so they get close sooner, but its data counts for less unless they hold its last value.
version: 1
seed: 5
topology: {kind: ring, nodes: 8}
weights: {a: metropolis}
step: {max: 4e-3}
stop: {rounds: 150}
faults:
  - {kind: slow, nodes: [0], time: 40ms}
sweep:
  - on_missing: [self]
  - deadline: [15ms]
    on_missing: [self, hold]
