# An imaginary town of 40 Meshtastic nodes, three of them with raised antennas, in which everyone talks.
#   tssemu run scenarios/lora-town.yaml --out results/town     then: tssemu explain results/town
#   tssemu sweep scenarios/lora-town.yaml --out results/load   how much load it can bear
topology: {file: lora-town.csv}
radio:
  model: lora
  preset: LongFast
  power: 27
  height: 1.5
  path_loss: {model: suburban, shadowing: 4}
  duty_cycle: 0.1
  nodes: {water-tower: {height: 5}, church: {height: 4}, grain-silo: {height: 4}}
protocol: meshtastic
traffic: {interval: 300, duration: 1800, size: 40}
sweep:
  runs: 5
  vary: {traffic.interval: [3000, 1000, 300, 100]}
