# TSS and vote on the networks of real-radio.yaml, with a preamble that is no longer than they need.
#   tssemu sweep scenarios/tss/tuned.yaml --out results/tuned
seed: 1
topology: {count: 400, area: [150, 150]}
radio: {model: 802.15.4, range: 25, minislots: 32}
broadcasts: [{size: 89}]
sweep:
  runs: 10
  vary:
    protocol: [{name: tss, replies: shared, u: 10}, vote]
