# A node in Octave, among diffnet's own.
topology: {kind: ring, nodes: 6}
faults: [{kind: loss, probability: 0.1}]
stop: {rounds: 200}
trials: 8
strategy: mine
strategies:
  mine:
    command: [octave-cli, --norc, --no-history, --quiet, node.m]
    like: atc
    nodes: [0]    # the others are diffnet's own
