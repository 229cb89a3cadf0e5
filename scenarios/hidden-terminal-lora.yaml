# `west` and `east` relay at the same moment. At `north` neither frame is the 6 dB stronger that LoRa needs
# to capture it, so `north` never gets the message. Ask why with `tssemu explain DIR north`.
topology:
  positions:
    south: [2000, 0]
    west: [0, 1400]
    east: [3600, 1400]
    north: [2000, 2800]
radio: {model: lora, preset: LongFast, range: 2500}
protocol: flooding
