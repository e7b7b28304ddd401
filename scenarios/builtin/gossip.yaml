# Links that take turns: random gossip, a cycle of matchings, and one peer a round.
#
# All three use the links of the same graph. Gossip mixes slowest, so its bias
# is the largest, and one-peer averages exactly in three rounds.
version: 1
seed: 3
topology: {kind: exponential, nodes: 8}
schedule: {kind: gossip}
weights: {a: metropolis}
step: {max: 1e-3}
trials: 16
accelerate: true
sweep:
  schedule.kind: [gossip, matchings, one-peer]
  step.max: [3e-3, 1e-3, 3e-4]
