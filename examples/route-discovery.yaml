# Which finds routes better, TSS or flooding? Three nodes in turn look for a route to node 1.
# Run: tssemu sweep examples/route-discovery.yaml --out results/routes
topology: {count: 100, area: [100, 100]}
radio: {range: 25}
protocol: route_discovery.py:OverTss
broadcasts: [{source: 2}, {source: 3, at: 20}, {source: 4, at: 40}]
sweep:
  runs: 30
  vary:
    protocol:
      - {name: "route_discovery.py:OverTss", label: TSS}
      - {name: "route_discovery.py:OverFlooding", label: flooding}
    radio.loss: [0, 0.1, 0.2, 0.3]
