# vote against tss at 400 nodes, with and without loss and collisions. See docs/results/vote.md.
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
sweep:
  runs: 100
  vary:
    radio.collisions: [false, true]
    radio.loss: [0, 0.2]
    protocol: [vote, tss]
