topology: {kind: ring, nodes: 4}
step: {max: 0.01}
strategy: s
strategies:
  s:
    claims: exact
    round: |
      c = 1 - c
      x = w - mu*(grad(w) - h)
      w = x + c*(mix(x) - x)/2
      h = h + 0.5/mu*(w - x)
