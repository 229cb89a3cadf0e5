# The C program in this folder as each of 100 nodes, beside the built-in scheme that it copies. Run `make` first.
topology: {count: 100, area: [75, 75]}
radio: {model: 802.15.4, range: 25}
clock: {slot: 0.004}            # the unit of the built-in scheme's waits; the program uses the same
protocol: {name: program, command: [./node]}
sweep:
  runs: 30
  vary:
    protocol: [{name: program, command: [./node]}, counter]
