# One slow node, with and without a deadline, against wall-clock time.
#
# In lockstep all nodes go at the pace of node 0. With a deadline they go on without it, and its
# data then counts for less. If they hold its last value, they reach the same point sooner.
version: 1
seed: 5
topology: {kind: complete, nodes: 5}
weights: {a: metropolis}
step: {max: 4e-2}
stop: {tolerance: 1e-4}
faults:
  - {kind: slow, nodes: [0], time: 20ms}
sweep:
  - on_missing: [self]
  - deadline: [6ms]
    on_missing: [self, hold]
