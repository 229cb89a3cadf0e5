# Not a figure of the paper. TSS under loss if a broadcast ends with its first sequence, as section IV.B assumes.
topology: {count: 400, area: [175, 175]}
radio: {range: 25}
protocol: {name: tss, u: 20}
limits: {slots: 210}  # the length of one sequence, u (u + 1) / 2
sweep:
  runs: 20
  vary:
    topology.count: [400, 1000]
    radio.loss: [0, 0.2]
