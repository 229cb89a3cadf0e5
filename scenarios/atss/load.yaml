# As base.yaml, with as many messages in a tenth of the time. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25}
traffic: {interval: 80, duration: 60, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: distance, window: 85, span: 10, chance: 0.2}
      - {name: rbs, hello_interval: 600}
