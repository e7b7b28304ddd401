# Diffusion with clipped gradients and Gaussian noise, after the DP-SGD of Abadi and others.
# In figures: private SGD
# Source: After Abadi and others, "Deep learning with differential privacy", cited from memory.
# Variant: It clips the node's whole gradient, and not each row's. It adds Gaussian noise of deviation sigma, steps and
#   mixes. The defaults give no meaningful privacy, and no privacy budget is computed.
# Checked against: The code of a later paper, elfirdoussilab1/DECOR, without its correlated noise.
parameters: {clip: 10, sigma: 0.5}
round: |
  # The node's whole gradient is clipped, not each row's. The privacy depends on sigma / clip.
  g = grad(w)
  g = g / max(1, norm(g) / clip)
  w = mix(w - mu * (g + normal(sigma * ones)))
