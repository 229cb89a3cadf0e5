seed: 1
topology: {file: inputs/meshviewer-vpn.json}
radio: {range: 50.0, loss: 0.2, control_loss: null, collisions: false, minislots: 256, bitrate: 250000.0, path_loss: null,
  burst: null}
clock: {slot: 0.01, guard: 0.001, offset: 0.0, drift_ppm: 0.0, resync: null, nodes: null}
mobility: null
protocol: {name: flooding, window: 1}
broadcasts:
- {source: ash, at: 0.0, size: 100}
faults: []
churn: null
limits: {slots: 100000, nodes: 250000, links: 10000000, file_mb: 64, unpacked_mb: 128, runs: 1000000}
