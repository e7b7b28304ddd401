# An algorithm of your own, written as text: diffusion with momentum.
#
# diffnet runs the text on every node, and works out from the same text where
# it ends, how fast, and at what step it breaks. diffnet predict shows that momentum
# changes the last two, and not the first.
version: 1
seed: 7
topology: {kind: random, nodes: 10, degree: 3}
strategies:
  heavy-ball:
    parameters: {beta: 0.5}
    start: |
      before = w
    round: |
      after = mix(w - mu * grad(w) + beta * (w - before))
      before = w
      w = after
strategy: heavy-ball
weights: {a: averaging}
step: {max: 3e-3}
sweep:
  parameters.beta: [0, 0.5, 0.9]
