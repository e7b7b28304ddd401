# Diffusion with heavy-ball momentum at each node (DmSGD), as analysed by Yuan, Chen, Huang and others.
# In figures: momentum
# Source: The baseline DmSGD of Yuan, Chen, Huang and others, "DecentLaM: decentralized momentum SGD for large-batch
#   deep training".
# Variant: m = beta m + (1 − beta) grad(w), and w = W (w − mu m). So mu is PyTorch's step over 1 − beta, and speed comes
#   only with a larger mu than ATC allows.
# Checked against: A third party's code: MLBench. It has no factor 1 − beta.
parameters: {beta: 0.9}
round: |
  # m is not sent. It is a mean and not a sum, so beta leaves the long-run step at mu.
  m = beta * m + (1 - beta) * grad(w)
  w = mix(w - mu * m)
