# A cycle over distance: two kilometres over a hill, with a stop on the way up.
# The route and the final drive's loss map are made up.
#
# Plot the speed against its target: gdyn plot hill_route.h5 vehicle/speed target_speed height gear
gdyn: 1
title: Made-up route over a hill, with a loss map
include: [library:car_automatic]

shafts:
  engine: {speed: 750 rpm}

components:
  vehicle: {speed: 0}
  final_drive:
    loss_map:
      units: [rpm, N*m, N*m]
      grid:    # the speed down, the torque across
        - ["-", -500, 0, 500, 2000]
        - [0, 13, 0.5, 11, 46]
        - [2000, 12, 1.5, 10, 40]
        - [6000, 14, 4, 12, 41]

driver:
  route: {file: hill_route.csv}
  acceleration: 1.2 m/s^2

run: {duration: 200 s, sample: 50 ms, rtol: 1e-9}
