# Written by tssemu plan: the scenario, with the roles that it advises.
topology:
  links:
  - [a, b]
  - [b, c]
  roles: {b: router, a: end_device, c: end_device}
protocol: {name: zigbee, hold_intervals: 3, link_margin: 0.0, hello_interval: 15.0, radius: 30, jitter: 0.064, timeout: 0.5,
  retries: 2, role: router}
broadcasts:
- {source: a, at: 0.0, size: 100}
