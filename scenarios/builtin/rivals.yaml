# Diffusion against five rival algorithms, with and without message loss.
#
# Without loss, the four exact methods have no bias. With it they have no
# guarantee, and settle wherever the lost messages leave them.
version: 1
seed: 7
topology: {kind: random, nodes: 12, degree: 4}
weights: {a: metropolis}
step: {max: 3e-3}
stop: {tolerance: 1e-8}
trials: 16
faults:
  - {kind: loss, probability: 0.2}
sweep:
  faults.0.probability: [0, 0.2]
  strategy: [atc, cta, dgd, exact-diffusion, extra, gradient-tracking, push-diging]
