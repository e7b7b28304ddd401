# CHOCO under four kinds of compression: the same end point for a fraction of the bytes.
#
# It sends only compressed changes. Those vanish as it settles, so it ends where it
# would without compression. The report draws the error against the bytes that were sent.
version: 1
seed: 7
topology: {kind: random, nodes: 10, degree: 4}
cost: {dimension: 32, rows: 40}
strategy: choco
parameters: {gamma: 0.1}
step: {max: 2e-4}
compression: {kind: none, keep: 4, levels: 7}
sweep:
  compression.kind: [none, top, random, levels, sign]
