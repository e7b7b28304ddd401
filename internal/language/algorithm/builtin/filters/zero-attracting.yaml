# Zero-attracting diffusion for sparse models, by Di Lorenzo and Sayed.
# In figures: zero-attracting
# Source: Di Lorenzo and Sayed, "Sparse distributed learning based on diffusion adaptation".
# Variant: It mixes psi − mu rho sign(w). The attractor is neither reweighted nor self-tuning.
# Checked against: The abstract.
parameters: {rho: 0.01}
round: |
  # rho * sign(w) is a subgradient of rho |w|_1.
  w = mix(w - mu * (grad(w) + rho * sign(w)))
