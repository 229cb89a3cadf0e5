# TSS against density and loss: the table in docs/results/validation.md.
topology: {count: 200, area: [150, 150]}
radio: {range: 25}
protocol: {name: tss, u: 20}
sweep:
  runs: 40
  vary:
    topology.count: [200, 400, 700, 1000]
    radio.loss: [0, 0.1, 0.15, 0.2]
