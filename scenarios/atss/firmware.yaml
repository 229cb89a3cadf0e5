# atss beside the two LoRa firmwares. docs/results/atss.md has the results on the Bay Area's observed links.
# For a list of links of your own: --set topology.file=links.csv --set radio.range=
# The traffic is about 100 messages, two minutes apart, on 415 nodes. Scale `interval` with your number of nodes.
seed: 11
topology: {file: ../lora-town.csv}
radio: {model: lora, preset: MeshCoreUS, range: 2000}
protocol: atss
traffic: {interval: 49800, duration: 12000, size: 40}
sweep:
  runs: 5
  coverage: 0.95
  vary:
    radio.loss: [0, 0.1]
    protocol:
      - meshcore
      - meshtastic
      - {name: meshtastic, hop_limit: 7}
      - atss
      - {name: atss, hubs: true}
      - {name: atss, hubs: true, effort: 1.2, pace: 0.8}
