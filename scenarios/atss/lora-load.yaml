# As lora.yaml, with ten times the traffic. docs/results/atss.md has the results.
seed: 1
protocol: atss
topology: {file: ../../tests/reference/lora/A50_1.csv}
radio: {model: lora, preset: LongFast, range: 2013.54, path_loss: {exponent: 4.49, shadowing: 0}}
traffic: {interval: 100, duration: 1800, size: 40}
sweep:
  runs: 1
  vary:
    protocol: [atss, meshtastic, {name: meshtastic, hop_limit: 7}]
    topology.file:
      - ../../tests/reference/lora/A20_1.csv
      - ../../tests/reference/lora/A20_2.csv
      - ../../tests/reference/lora/A20_3.csv
      - ../../tests/reference/lora/A20_4.csv
      - ../../tests/reference/lora/A20_5.csv
      - ../../tests/reference/lora/A50_1.csv
      - ../../tests/reference/lora/A50_2.csv
      - ../../tests/reference/lora/A50_3.csv
      - ../../tests/reference/lora/A50_4.csv
      - ../../tests/reference/lora/A50_5.csv
      - ../../tests/reference/lora/A100_1.csv
      - ../../tests/reference/lora/A100_2.csv
      - ../../tests/reference/lora/A100_3.csv
      - ../../tests/reference/lora/A100_4.csv
      - ../../tests/reference/lora/A100_5.csv
