# vote in the square of targets.yaml, with fewer nodes and with more.
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
sweep:
  runs: 30
  vary:
    topology.count: [100, 200, 1000]
    protocol: [vote, tss]
