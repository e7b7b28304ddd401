# LMS on streaming data: no cooperation, consensus, CTA and ATC, with the theory through each learning curve.
#
# figures/msd.svg in the run directory is the field's standard figure.
version: 1
seed: 3
topology: {kind: random, nodes: 20, degree: 4}
cost: {kind: lms, dimension: 2, power: [0.5, 1.5], noise: [0.01, 0.1]}
weights: {a: relative-variance}
step: {max: 0.05}
stop: {rounds: 500}
trials: 200
figures:
  labels: {"ATC, no cooperation": No cooperation, strategy=dgd: Consensus}
sweep:
  - {strategy: [atc], weights.a: [identity]} # no cooperation
  - {strategy: [dgd, cta, atc]} # dgd is the consensus strategy
