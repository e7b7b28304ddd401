# A node in Go, among diffnet's own. Build it with: go build -o examples/program/node-go ./examples/program/go
topology: {kind: ring, nodes: 6}
faults: [{kind: loss, probability: 0.1}]
stop: {rounds: 200}
trials: 8
strategy: mine
strategies:
  mine:
    command: [./node-go]
    like: atc
    nodes: [0]    # the others are diffnet's own
