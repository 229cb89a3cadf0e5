# What one shared reply saves: the table in docs/reference/tss.md.
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
protocol: {name: tss, u: 20}
sweep:
  runs: 10
  vary:
    topology.count: [400, 1000]
    protocol.replies: [separate, shared]
