# Relaxed ADMM, which is exact under loss, by Bastianello, Carli, Schenato and Todescato.
# In figures: ADMM
# Variant: It has no step or weights, and on_missing and initial have no effect.
parameters: {rho: 1, alpha: 0.5}
round: |
  # z has a vector on each link, which stays as it is when nothing comes.
  w = argmin(total(z), rho * degree)
  z = z + alpha * (hear(2 * rho * w - z, z) - z)
