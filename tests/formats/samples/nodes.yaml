0:
  hopLimit: 3
  isClientMute: false
  isRepeater: false
  isRouter: true
  x: 0.0
  y: 0.0
  z: 12.0
1:
  hopLimit: 3
  isClientMute: true
  isRepeater: false
  isRouter: false
  x: 1500.5
  y: -200.0
  z: 1.0
2:
  hopLimit: 3
  isClientMute: false
  isRepeater: false
  isRouter: false
  x: 2900.0
  y: 350.25
  z: 1.5
