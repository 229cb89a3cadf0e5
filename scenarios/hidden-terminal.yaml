# `west` and `east` cannot hear each other, so neither backs off. Both transmit in slot 1, and their frames
# destroy each other at `north`, which never gets the message. Ask why with `tssemu explain DIR north`.
topology:
  positions:
    south: [20, 0]
    west: [0, 14]
    east: [40, 14]
    north: [20, 28]
radio: {range: 25, collisions: true}
protocol: {name: tss, u: 1}
