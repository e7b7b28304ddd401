# NIDS for cost.l1 and cost.box, by Li, Shi and Yan.
# In figures: NIDS
# Variant: It has a proximal step, and needs reversible weights.
start: |
  # This makes y zero in the first round, which does not mix.
  last = w + (w - mu * grad(w))
round: |
  # z' = z - w + (I + W)/2 (w + x - last) and w' = prox(z'), where s is z - x.
  x = w - mu * grad(w)
  y = w + x - last
  s = s + 0.5 * (mix(y) - y)
  w = prox(x + s, mu)
  last = x
