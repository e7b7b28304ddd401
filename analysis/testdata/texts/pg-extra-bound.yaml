topology: {kind: ring, nodes: 4}
cost: {kind: quadratic, data: {0: {hessian: [[1]], linear: [1]}, 1: {hessian: [[1]], linear: [2]}, 2: {hessian: [[1]], linear: [3]}, 3: {hessian: [[1]], linear: [4]}}}
step: {max: 1.5}
strategy: pg-extra
