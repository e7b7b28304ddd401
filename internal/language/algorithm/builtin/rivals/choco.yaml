# CHOCO-SGD, which sends compressed changes, by Koloskova, Stich and Jaggi.
# In figures: CHOCO-SGD
# Variant: h' = h + compress(psi − h), and w' = psi + gamma (W − I) h'. Coarser compression needs a smaller gamma. It
#   has a bias.
parameters: {gamma: 0.3}
round: |
  # known is what the neighbours know of this node, and s mixes what it knows of them.
  x = w - mu * grad(w)
  q = compress(x - known)
  known = known + q
  s = s + mix(q)
  w = x + gamma * (s - known)
