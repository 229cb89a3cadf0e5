# As base.yaml, with nodes that move at 1 m/s. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25}
mobility: {model: gauss-markov, speed: 1}
traffic: {interval: 800, duration: 600, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: distance, window: 105, span: 10, chance: 0.15}
      - {name: rbs, hello_interval: 10}
