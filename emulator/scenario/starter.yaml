# A broadcast over 200 nodes. Units are metres and seconds; only `topology` and `radio.range` are needed.
# Run it with `tssemu run FILE`. Try a change without editing: --set radio.loss=0.2
seed: 1

topology:                       # one of count, positions, links and file
  count: 200                    # placed at random until connected; ids 0 to 199
  area: [150, 150]
  # positions: {a: [0, 0], b: [20, 0], c: [40, 5]}
  # links: [[a, b], [b, c, 0.9]]        # the number is a delivery ratio
  # file: motes.csv                     # positions, links or a movement trace

radio:
  # model: 802.15.4             # or lora; without it, the ideal slotted radio
  range: 25                     # nodes closer than this are neighbours
  loss: 0                       # the chance that a receiver loses a frame, from 0 to 1
  collisions: false

protocol: tss                   # `tssemu protocols` lists them; with parameters: {name: tss, u: 10}

# broadcasts:                   # by default there is one, from the first node, at time 0
#   - {source: 0, at: 0}
#   - {source: 7, at: 0.5}

# traffic: {interval: 100, duration: 600, size: 40}    # instead of broadcasts: every node talks

# clock: {slot: 0.01, guard: 0.001, offset: 0.0002, drift_ppm: 40}

# mobility: {model: gauss-markov, speed: 10}

# faults:
#   - {at: 0.05, crash: 7}
#   - {at: 0.40, restart: 7}

sweep:                          # for `tssemu sweep FILE --out DIR`; other commands ignore it
  runs: 10
  vary:
    protocol: [tss, counter, flooding]
