# Figures 13 and 14: nodes that move in five groups, with the parameters of the paper's Table 2.
topology: {count: 200, area: [200, 200]}
radio: {range: 25}
mobility: {model: group, groups: 5, pause: 4, member_pause: 0.3, warmup: 1000}
broadcasts: [{at: 6}]  # late enough that the neighbour tables of rbs are in their steady state
sweep:
  runs: 30
  vary:
    mobility.radius: [27.5, 50, 75]  # the paper's text names only the first
    mobility.speed: [2, 5, 10, 20, 30, 50]
    protocol: [tss, rbs, funke]
