# atss on a real mesh. Give yours with --set topology.file=..., and for positions --set radio.range=...
# docs/results/atss.md has the results for four public ones.
seed: 1
protocol: atss
topology: {file: ../orchard.csv, component: largest}
radio: {model: 802.15.4, range: 32}
traffic: {interval: 400, duration: 600, size: 89}
sweep:
  runs: 5
  vary:
    protocol: [atss, distance, {name: distance, threshold: 3}, flooding]
