# NTSS against density: its column of the table in docs/results/validation.md.
topology: {count: 200, area: [150, 150]}
radio: {range: 25}
protocol: {name: ntss, u: 20}
sweep:
  runs: 40
  vary:
    topology.count: [200, 400, 700, 1000]
