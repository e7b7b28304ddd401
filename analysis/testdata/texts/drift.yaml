topology: {kind: ring, nodes: 5}
step: {max: 0.005}
strategy: mine
strategies:
  mine:
    claims: exact
    start: y = grad(w)
    round: w = mix(w) - mu * y
