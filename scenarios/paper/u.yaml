# Figure 9, and the u of Figure 8: what a longer sequence saves TSS, and what it costs in delay.
topology: {count: 400, area: [175, 175]}
radio: {range: 25}
protocol: tss
sweep:
  runs: 20
  vary:
    topology.area: [[150, 150], [175, 175], [200, 200]]
    topology.count: [200, 400, 700, 1000]
    protocol.u: [1, 2, 5, 10, 15, 20, 30]
