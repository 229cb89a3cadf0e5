# As listening.yaml, but radios sleep: Glossy's by its period, and the others' by low-power listening.
#   tssemu sweep scenarios/sleep/asleep.yaml --out results/asleep
seed: 1
protocol: flooding
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25, battery: 27000, listen_interval: 0.125}
traffic: {interval: 24000, duration: 1200, size: 89}
sweep:
  runs: 5
  vary:
    protocol:
      - atss
      - {name: distance, window: 12}
      - flooding
      - {name: glossy, period: 1, listen: 0.07}
      - {name: glossy, period: 16, listen: 0.07}
    radio.fading: [null, {m: 1}]
