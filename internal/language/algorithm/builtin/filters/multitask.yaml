# Multitask diffusion for models that differ between nodes, by Nassif, Vlaski, Richard and Sayed.
# In figures: multitask diffusion
# Source: Nassif, Vlaski, Richard and Sayed, "Learning over multitask graphs, part I: stability analysis".
# Variant: w = psi + mu eta (W psi − psi), with mu eta at most 1. It is the form for models that vary smoothly, and not
#   the one for clusters. Score it with reference: own.
# Checked against: The abstract.
parameters: {eta: 3}
round: |
  # eta is the price of differing from the neighbours. At 0 nodes learn alone, and at 1 / mu this is ATC.
  psi = w - mu * grad(w)
  w = psi + mu * eta * (mix(psi) - psi)
