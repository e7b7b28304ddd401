# Decentralised linearised ADMM, by Ling, Shi, Wu and Ribeiro.
# In figures: DLM
# Source: Ling, Shi, Wu and Ribeiro, "DLM: decentralized linearized alternating direction method of multipliers", cited
#   from memory.
# Variant: A node's step is 1 / (2 c degree + 1 / mu), and weights.a is ignored. The dual starts at c times the
#   Laplacian of the first estimates, which is 0 if they are equal. It is exact.
# Checked against: decent-bench, which has one step for all nodes.
parameters: {c: 1}
round: |
  # c is the penalty, and 1 / mu is the paper's rho. Every link counts alike, so weights.a is not used.
  gap = c * total(w - hear(w))
  dual = dual + gap
  w = w - mu / (1 + 2 * c * degree * mu) * (grad(w) + gap + dual)
