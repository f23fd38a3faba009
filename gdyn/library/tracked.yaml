# Shaft to connect: output.
#
# Published of the Leopard 1: 40 to 42.4 t, and 65 km/h on the road.
# Assumed: the final drive, the sprocket radius, the resistances, the stiffness, the brakes and the inertias.
gdyn: 1
title: Tracked vehicle of 42 t with its final drives

shafts:
  output: {}
  axle: {inertia: 6 kg*m^2}
  sprockets: {inertia: 500 kg*m^2}   # with the tracks and road wheels

components:
  final_drive: {type: gear, between: [output, axle], ratio: 4.2, efficiency: 0.95}
  tracks: {type: spring, between: [axle, sprockets], stiffness: 900 kN*m/rad, damping: 30 kN*m*s/rad}
  vehicle:
    type: vehicle
    shaft: sprockets
    mass: 42 t
    wheel_radius: 0.33 m
    rolling_resistance: 0.05
    drag_area: 6.5 m^2
    brake_torque: 75 kN*m
