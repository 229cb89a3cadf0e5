# vote with five messages at once, with collisions.
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {range: 25, collisions: true}
broadcasts: [{source: 0}, {source: 1}, {source: 2}, {source: 3}, {source: 4}]
sweep:
  runs: 20
  vary:
    protocol: [vote, tss]
