# As base.yaml, under low-power listening, with a message every 20 s. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25, listen_interval: 0.125}
traffic: {interval: 8000, duration: 2000, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: atss, hubs: true}
      - {name: atss, hubs: true, effort: 1.2, pace: 0.8}
      - {name: distance, window: 105, span: 10, chance: 0.15}
      - distance
