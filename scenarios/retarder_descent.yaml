# A 40 t truck rolls onto a long descent with its engine declutched. The retarder holds 60 km/h while it can. On
# the steep part its cooling limits it, and the service brake adds the rest.
#
# Look at where the height's energy went. All data is assumed.
gdyn: 1
title: Truck on a descent, with a retarder

parameters:
  cooling: 400 kW

shafts:
  output: {inertia: 0.5 kg*m^2}
  wheels: {inertia: 120 kg*m^2}

components:
  retarder:
    type: retarder
    shaft: output
    torque: {units: [rpm, N*m], points: [[0, 0], [300, 900], [700, 3500], [2500, 3500]]}
    max_power: $cooling
    command: {formula: "(vehicle.speed - 58 km/h) / (3 km/h)"}
    lag: 0.4 s
  final_drive: {type: gear, between: [output, wheels], ratio: 3.7, efficiency: 0.96}
  vehicle:
    type: vehicle
    shaft: wheels
    mass: 40 t
    wheel_radius: 0.49 m
    speed: 55 km/h
    rolling_resistance: 0.006
    drag_area: 5.5 m^2
    grade_by_distance: {units: [m, "%"], points: [[0, 0], [100, -5], [600, -5], [700, -9], [1200, -9], [1300, -4]]}
    brake_torque: 110 kN*m
    brake: {formula: "(vehicle.speed - 62 km/h) / (60 km/h)"}

run: {duration: 100 s, sample: 100 ms}
