# PG-EXTRA for cost.l1 and cost.box, by Shi, Ling, Wu and Yin.
# In figures: PG-EXTRA
# Variant: It needs reversible weights.
round: |
  # EXTRA with a proximal step. s adds up all earlier (W - I)/2 w.
  change = mix(w) - w
  w = prox(w + change + s - mu * grad(w), mu)
  s = s + 0.5 * change
