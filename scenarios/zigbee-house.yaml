# An imaginary house on two floors. Lamps and plugs are routers, and what runs on a battery is an end device.
# The garage is connected only through the plug in the utility room, which is unplugged after five minutes.
#   tssemu run scenarios/zigbee-house.yaml --out results/house     then: tssemu explain results/house
#   tssemu plan scenarios/zigbee-house.yaml --set faults=[]        which routers it needs
topology:
  positions:
    hub: [2, 2, 1]
    lounge-lamp: [1, 6, 1.5]
    lounge-plug: [5, 7, 0.3]
    hall-lamp: [6, 3, 2.4]
    kitchen-lamp: [10, 6, 2.4]
    utility-plug: [13, 2, 0.3]
    landing-lamp: [6, 4, 5]
    bedroom-lamp: [2, 6, 3.5]
    study-plug: [10, 7, 3]
    garage-lamp: [20, 1, 2.4]
    front-door: [6, 0, 2]
    hall-switch: [5, 1, 1.2]
    leak-sensor: [11, 8, 0]
    bedroom-switch: [4, 5, 3.9]
    loft-smoke-alarm: [7, 5, 7.5]
    garage-door: [24, 0, 2]
  roles:
    hub: coordinator
    front-door: end_device
    hall-switch: end_device
    leak-sensor: end_device
    bedroom-switch: end_device
    loft-smoke-alarm: end_device
    garage-door: end_device
radio:
  model: 802.15.4
  range: 9                    # through walls
  path_loss: {exponent: 4, shadowing: 0}
  loss: 0.1                   # for the Wi-Fi next door
protocol: zigbee
traffic: {interval: 30, duration: 600, size: 20, start: 45, sources: [hub, hall-switch, bedroom-switch]}
faults:
  - {at: 300, crash: utility-plug}
