# vote in the 200 m square that the paper names.
seed: 1
topology: {count: 400, area: [200, 200]}
radio: {range: 25}
sweep:
  runs: 30
  vary:
    protocol: [vote, tss]
