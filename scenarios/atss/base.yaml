# atss against its best rival without positions, and against rbs. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25}
traffic: {interval: 800, duration: 600, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: distance, window: 105, span: 10, chance: 0.15}
      - {name: rbs, hello_interval: 600}
