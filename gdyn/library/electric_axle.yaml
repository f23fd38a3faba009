# A whole power train. Add a driver or a throttle, and a run. It has no clutch: the motor unloads
# one dog, finds the other's speed, and takes up the torque again.
#
# Assumed: everything. It is a typical axle, not a product. See library:car for the rest.
gdyn: 1
title: Two-speed electric axle in the car
include: [library:car]

shafts:
  input: {inertia: 0.045 kg*m^2}   # the rotor
  g1: {inertia: 0.002 kg*m^2}
  g2: {inertia: 0.002 kg*m^2}
  output: {inertia: 0.01 kg*m^2}

components:
  motor: {type: motor, shaft: input, max_torque: 250 N*m, max_power: 140 kW, max_speed: 14000 rpm, lag: 10 ms}
  G1: {type: gear, between: [input, g1], ratio: 3.8, efficiency: 0.985}
  G2: {type: gear, between: [input, g2], ratio: 2.1, efficiency: 0.985}
  D1: {type: dog_clutch, between: [g1, output], max_slip: 10 rpm, release_torque: 10 N*m}
  D2: {type: dog_clutch, between: [g2, output], max_slip: 10 rpm, release_torque: 10 N*m}

gearbox:
  input: input
  output: output
  control: {torque_time: 250 ms, inertia_time: 200 ms}
  gears:
    1: [D1]
    2: [D2]
    N: []
  shift_map:
    lines:
      - between: [1, 2]
        up: {units: ["-", km/h], points: [[0.3, 65], [1, 110]]}
        down: {units: ["-", km/h], points: [[0.5, 40], [1, 80]]}
