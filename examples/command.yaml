# diffnet run examples/command.yaml --allow-commands
topology: {kind: ring, nodes: 5}
cost: {kind: command, command: [python3, least_squares.py], dimension: 3, rows: 6}
weights: {a: averaging}
step: {max: 1e-3, spread: 0.5}
accelerate: true
