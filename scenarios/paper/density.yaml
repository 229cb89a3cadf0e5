# Figures 6, 7, 8 and 10: the schemes of the paper on static, lossless networks. NTSS is in ntss.yaml.
topology: {count: 400, area: [175, 175]}
radio: {range: 25}
sweep:
  runs: 30
  vary:
    topology.area: [[150, 150], [175, 175], [200, 200]]
    topology.count: [200, 400, 700, 1000]
    protocol: [tss, tss2, rbs, funke, liu, bordercast]
