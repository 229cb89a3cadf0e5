# vote under both of the paper's movement models.
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
mobility: {model: gauss-markov, speed: 10}
sweep:
  runs: 30
  vary:
    mobility.model: [gauss-markov, group]
    mobility.speed: [10, 30]
    protocol: [vote, tss]
