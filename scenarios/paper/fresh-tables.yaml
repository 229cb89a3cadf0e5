# Not a figure of the paper. It tests whether stale neighbour tables make RBS send more here than there.
topology: {count: 200, area: [200, 200]}
radio: {range: 25}
broadcasts: [{at: 0.5}]  # after one hold time, the lifetime of an entry in a neighbour table
sweep:
  runs: 20
  vary:
    mobility:
      - {model: gauss-markov, speed: 10, step: 0.2, deviation: 0.75, alpha: 0.75, warmup: 1000}
      - {model: gauss-markov, speed: 50, step: 0.2, deviation: 0.75, alpha: 0.75, warmup: 1000}
      - {model: group, speed: 10, radius: 50, groups: 5, pause: 4, member_pause: 0.3, warmup: 1000}
      - {model: group, speed: 50, radius: 50, groups: 5, pause: 4, member_pause: 0.3, warmup: 1000}
    protocol: [tss, {name: rbs, hello_interval: 0.25, hold_intervals: 2, window: 16}]
