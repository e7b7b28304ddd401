# One lost message biases gradient tracking for good, and ADMM survives it. Try it with: diffnet stress one-message
topology: {kind: ring, nodes: 8}
sweep:
  strategy: [gradient-tracking, admm]
