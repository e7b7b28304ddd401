# Diffusion against six rival algorithms, with and without message loss.
#
# Without loss, the five exact methods have no bias. With it, only ADMM stays exact.
# Each trial of the others ends somewhere else, and the prediction is for their mean.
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
  strategy: [atc, cta, dgd, exact-diffusion, extra, gradient-tracking, push-diging, admm]
