# A node in Python that is right until a message is lost. Run it with --allow-commands.
seed: 184
topology: {kind: ring, nodes: 6}
faults: [{kind: loss, probability: 0.01}]
strategy: mine
strategies:
  mine:
    command: [python3, buggy.py]
    like: atc
