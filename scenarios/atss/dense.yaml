# As base.yaml, with 1,000 nodes. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 1000, area: [150, 150]}
radio: {model: 802.15.4, range: 25}
traffic: {interval: 800, duration: 600, size: 89}
sweep:
  runs: 3
  vary:
    protocol:
      - atss
      - {name: distance, window: 160, span: 10, chance: 0.25}
      - {name: rbs, hello_interval: 600}
