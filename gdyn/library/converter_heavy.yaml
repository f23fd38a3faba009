# Shafts to connect: engine, input.
#
# Assumed: everything. It stalls near 1770 rpm behind library:diesel.
gdyn: 1
title: Heavy torque converter with lock-up clutch

shafts:
  engine: {}
  input: {}

components:
  converter:
    type: torque_converter
    between: [engine, input]
    reference_speed: 1000 rpm
    pump_torque:
      units: ["-", N*m]
      points: [[0, 900], [0.3, 890], [0.6, 810], [0.8, 660], [0.88, 540], [0.95, 290], [1, 0]]
    torque_ratio:
      points: [[0, 2.4], [0.3, 1.9], [0.6, 1.39], [0.8, 1.09], [0.86, 1], [1, 1]]
  lockup: {type: clutch, between: [engine, input], capacity: 6 kN*m}
