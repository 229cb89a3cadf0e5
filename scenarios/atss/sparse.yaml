# As base.yaml, with 200 nodes. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 200, area: [150, 150]}
radio: {model: 802.15.4, range: 25}
traffic: {interval: 800, duration: 600, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: distance, window: 69, span: 10, chance: 0.1}
      - {name: rbs, hello_interval: 600}
