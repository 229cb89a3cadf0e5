# What fewer mini-slots cost TSS when frames collide: the table in docs/reference/radio.md.
topology: {count: 400, area: [150, 150]}
radio: {range: 25, collisions: true}
sweep:
  runs: 30
  vary:
    radio.minislots: [8, 16, 32, 64, 128, 256, 1024]
