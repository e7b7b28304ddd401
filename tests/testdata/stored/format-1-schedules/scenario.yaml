topology: {kind: exponential, nodes: 4}
cost: {dimension: 2}
schedule: {kind: matchings}
weights: {a: averaging}
step: {max: 1e-2, spread: 0.5}
faults: [{kind: loss, file: heard.csv, gives: delivery}]
trials: 8
stop: {tolerance: 1e-6, rounds: 12}
sweep:
  schedule.kind: [gossip, matchings, one-peer]
edition: 2
files:
  heard.csv: inputs/heard.csv
