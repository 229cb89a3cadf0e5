# As base.yaml, with 10% loss. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25, loss: 0.1}
traffic: {interval: 800, duration: 600, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: distance, window: 70, span: 10, chance: 0.25}
      - {name: rbs, hello_interval: 600}
