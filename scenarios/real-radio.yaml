# Every built-in scheme on 802.15.4, on the same 10 networks. docs/results/schemes.md has the results.
#   tssemu sweep scenarios/real-radio.yaml --out results/real-radio
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25}
broadcasts: [{size: 89}]
sweep:
  runs: 10
  vary:
    protocol: [tss, {name: tss, replies: shared}, ntss, tss2, vote, atss,
               rbs, liu, bordercast, edge-forwarding, sba, mpr,
               funke, {name: funke, window: 16, link_margin: 2}, wan, {name: wan, window: 16, link_margin: 2},
               flooding, gossip, counter, trickle, distance, glossy,
               meshtastic, {name: meshtastic, hop_limit: 7}, meshcore, zigbee, thread]
