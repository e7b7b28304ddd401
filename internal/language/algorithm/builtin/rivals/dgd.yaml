# Decentralised gradient descent, by Nedić and Ozdaglar.
# In figures: DGD
# Variant: w' = W w − mu g. It takes any weights, and has a bias, which tends to (24).
round: |
  # w' = W w - mu grad(w)
  w = w + (mix(w) - w - mu * grad(w))
