# NTSS in Figures 6 to 9. The paper picks its u for each density, so the values go past the highest mean degree, 75.
topology: {count: 400, area: [175, 175]}
radio: {range: 25}
protocol: ntss
sweep:
  runs: 20
  vary:
    topology.area: [[150, 150], [175, 175], [200, 200]]
    topology.count: [200, 400, 700, 1000]
    protocol.u: [5, 10, 15, 20, 30, 45, 60, 80]
