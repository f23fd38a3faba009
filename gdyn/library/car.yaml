# Shaft to connect: output.
#
# Assumed: everything. It is a typical rear-wheel-drive saloon, not a product.
gdyn: 1
title: Car of 1700 kg with its final drive and half shafts

shafts:
  output: {}
  axle: {inertia: 0.03 kg*m^2}     # the differential's cage
  wheels: {inertia: 4 kg*m^2}

components:
  final_drive: {type: gear, between: [output, axle], ratio: 3.15, efficiency: 0.97}
  # The damping stands for the tyres' too, which do most to calm the shuffle.
  half_shafts: {type: spring, between: [axle, wheels], stiffness: 16 kN*m/rad, damping: 350 N*m*s/rad}
  vehicle:
    type: vehicle
    shaft: wheels
    mass: 1700 kg
    wheel_radius: 0.32 m
    rolling_resistance: 0.011
    drag_area: 0.66 m^2
    brake_torque: 5 kN*m
