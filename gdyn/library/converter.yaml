# Shafts to connect: engine, input.
#
# Assumed: everything. It stalls near 2500 rpm behind library:petrol.
gdyn: 1
title: Car torque converter with lock-up clutch and damper

shafts:
  engine: {}
  lockup_plate: {inertia: 0.01 kg*m^2}
  input: {}

components:
  converter:
    type: torque_converter
    between: [engine, input]
    k_unit: rpm/sqrt(Nm)
    k_factor:
      points: [[0, 140], [0.4, 141], [0.6, 147], [0.8, 165], [0.88, 190], [0.94, 250], [0.97, 350]]
    torque_ratio:
      points: [[0, 2], [0.4, 1.56], [0.8, 1.09], [0.88, 1], [1, 1]]
  lockup: {type: clutch, between: [engine, lockup_plate], capacity: 500 N*m}
  lockup_damper:
    type: damper
    between: [lockup_plate, input]
    stages: [{stiffness: 14 N*m/deg, until: 25 deg}, {stiffness: 40 N*m/deg}]
    damping: 1.5 N*m*s/rad
