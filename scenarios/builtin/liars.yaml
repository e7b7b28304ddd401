# One stuck node captures diffusion, the more so the smaller the step, and four defences hold against it.
topology: {kind: regular, nodes: 10, degree: 6}
faults:
  - {kind: lie, nodes: [0], sends: "10"}
reference: running
step: {max: 1e-3}
sweep:
  - {strategy: [atc], step.max: [1e-2, 1e-3, 1e-4]}
  - {strategy: [trimmed-mean, median, w-msr, clipped-gossip]}
