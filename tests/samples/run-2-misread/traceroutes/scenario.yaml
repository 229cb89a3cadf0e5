seed: 1
topology: {file: inputs/traceroutes.csv}
radio: {model: slotted, range: null, loss: 0.0, control_loss: null, collisions: false, minislots: 256, bitrate: 250000.0,
  path_loss: null, burst: null, power: null, sensitivity: null, gain: null, height: null, frequency: null, nodes: null,
  draw: null, preset: null, spreading_factor: null, bandwidth: null, coding_rate: null, preamble: null, duty_cycle: null}
clock: {slot: 0.01, guard: 0.001, offset: 0.0, drift_ppm: 0.0, resync: null, nodes: null}
mobility: null
protocol: {name: flooding, window: 1}
broadcasts:
- {source: '168496129', at: 0.0, size: 100}
faults: []
churn: null
limits: {slots: 100000, nodes: 250000, links: 10000000, messages: 100000, interferers: 50000000, file_mb: 64, unpacked_mb: 128,
  runs: 1000000, search: 250000}
