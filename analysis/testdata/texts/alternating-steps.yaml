topology: {edges: [], nodes: [a]}
cost: {kind: quadratic, data: {a: {hessian: [[1, 0], [0, 4]], linear: [-1, -8]}}}
step: {max: 0.1}
strategy: two
strategies:
  two:
    start: |
      p = 1.4
      q = 2
    round: |
      w = w - mu * p * grad(w)
      p, q = q, p
