# Diffusion RLS, which has no step-size, after Cattivelli, Lopes and Sayed.
# In figures: RLS
# Source: After Cattivelli, Lopes and Sayed, "Diffusion recursive least-squares for distributed estimation over adaptive
#   networks", cited from memory.
# Variant: Nodes share estimates, but not samples. P starts at I / delta, and there is no step. diffnet pauses the
#   forgetting while |P 1| is 1e6 or more, so that directions without data do not overflow.
# Checked against: A third party's code: wqzzzzzzzzzzzz/Code-for-TCAS-I. It has no such pause.
parameters: {forget: 0.99, delta: 1}
start: |
  P = (1 / delta) * eye
round: |
  # Nodes share their estimates, but not their samples.
  u, d = sample()
  v = P @ u
  scale = 1 / (forget + dot(u, v))
  w = mix(w + scale * (d - dot(u, w)) * v)
  P = P - scale * outer(v, v)
  # Forgetting would blow P up in any direction that the data never reach.
  if norm(P @ ones) < 1e6:
      P = (1 / forget) * P
