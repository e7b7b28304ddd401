topology: {kind: random, nodes: 6}
cost: {kind: lms, dimension: 8}
weights: {a: averaging}
step: {max: 0.03}
stop: {rounds: 5000}
trials: 20
strategy: s
strategies:
  s:
    start: g = 1
    round: |
      psi = w - mu*grad(w)
      g = 0.95*g + 0.05*dot(psi - w, psi - w)
      w = mix(psi/g)/mix(1/g)
