# Aug-DGM, which is gradient tracking that adapts before it combines, by Xu, Zhu, Soh and Xie.
# In figures: Aug-DGM
# Source: Xu, Zhu, Soh and Xie, "Augmented distributed gradient methods for multi-agent optimization under uncoordinated
#   constant stepsizes", cited from memory.
# Variant: w' = W (w − mu y) and y' = W (y + g' − g), in two exchanges. It is exact with doubly stochastic weights, also
#   at unequal steps.
# Checked against: A third party's code: decent-bench.
start: |
  g = grad(w)
  y = g
round: |
  # The second mix needs the result of the first, so a round has two exchanges.
  w = mix(w - mu * y)
  before, g = g, grad(w)
  y = mix(y + g - before)
