# EXTRA, by Shi, Ling, Wu and Yin.
# In figures: EXTRA
# Variant: w'' = (I + W) w' − (I + W)/2 w − mu (g' − g). It needs reversible weights.
round: |
  # w'' = (I + W) w' - (I + W)/2 w - mu (grad(w') - grad(w)), summed over the rounds.
  change = mix(w) - w
  w = w + (change + (s - mu * grad(w)))
  s = s + 0.5 * change
