# A node in C, among diffnet's own. Build it with: cc -O2 -o examples/program/node-c examples/program/node.c
topology: {kind: ring, nodes: 6}
faults: [{kind: loss, probability: 0.1}]
stop: {rounds: 200}
trials: 8
strategy: mine
strategies:
  mine:
    command: [./node-c]
    like: atc
    nodes: [0]    # the others are diffnet's own
