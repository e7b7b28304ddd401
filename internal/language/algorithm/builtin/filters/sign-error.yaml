# Diffusion sign-error LMS for impulsive noise, by Ni, Chen and Chen.
# In figures: sign-error LMS
# Source: Ni, Chen and Chen, "Diffusion sign-error LMS algorithm: formulation and stochastic behavior analysis", cited
#   from memory.
# Variant: It adds mu sign(e) u. A step near 0.01 suits data of unit size.
# Checked against: A third party's code for one node. Nothing was opened for the diffusion form.
round: |
  u, d = sample()
  w = mix(w + mu * sign(d - dot(u, w)) * u)
