# Not a figure of the paper. It tests why loss costs TSS more here than there: our u, or lost polls.
# The same networks without loss are in u.yaml.
topology: {count: 400, area: [175, 175]}
radio: {range: 25, loss: 0.2}
protocol: tss
sweep:
  runs: 20
  vary:
    topology.count: [400, 1000]
    radio.control_loss: [null, 0]
    protocol.u: [10, 20]
