# How vote's quorum trades transmissions against delay.
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
protocol: vote
sweep:
  runs: 100
  vary:
    protocol.quorum: [0.5, 1]
