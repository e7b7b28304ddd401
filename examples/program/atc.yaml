# A node in Python, under message loss. Run it with --allow-commands.
topology: {kind: ring, nodes: 6}
faults: [{kind: loss, probability: 0.1}]
strategy: mine
strategies:
  mine:
    command: [python3, node.py]
    like: atc
