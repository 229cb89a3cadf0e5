# Five schemes whose radios always listen, with and without fading. docs/results/sleep.md has the results.
#   tssemu sweep scenarios/sleep/listening.yaml --out results/listening
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25, battery: 27000}    # two AA cells: 2,500 mAh at 3 V
traffic: {interval: 24000, duration: 1200, size: 89}   # a message a minute, from any node
sweep:
  runs: 5
  vary:
    protocol: [tss, atss, distance, {name: flooding, window: 16}, glossy]
    radio.fading: [null, {m: 1}]
