# Every built-in scheme at its defaults, on the same 30 networks. docs/results/schemes.md has the results.
#   tssemu sweep scenarios/rivals.yaml --out results/rivals
# If you add loss or movement, also add `broadcasts: [{at: 6}]`, so that neighbour tables have settled.
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {range: 25}
sweep:
  runs: 30
  vary:
    protocol: [tss, ntss, tss2, vote, atss, rbs, funke, liu, bordercast, edge-forwarding, wan,
               flooding, gossip, counter, sba, mpr, trickle, meshtastic, meshcore, zigbee, thread, distance,
               glossy]
