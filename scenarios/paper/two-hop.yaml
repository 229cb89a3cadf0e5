# Not a figure of the paper. It tests the claim of section IV.C.1 that the two-hop variant does worse under loss.
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
sweep:
  runs: 30
  vary:
    radio.loss: [0.1, 0.2]
    protocol: [tss, tss2]
