# A whole power train. Add a driver or a throttle, and a run. g1 to gR are the loose wheels on the
# output shaft, and "counter" is the clutch's disc with the countershaft.
#
# Assumed: everything. It is a typical distribution truck, not a product.
gdyn: 1
title: Truck of 18 t with an automated eight-speed dog box

shafts:
  input: {inertia: 2.2 kg*m^2}     # the engine with its flywheel
  counter: {inertia: 0.16 kg*m^2}
  g1: {inertia: 0.02 kg*m^2}
  g2: {inertia: 0.02 kg*m^2}
  g3: {inertia: 0.02 kg*m^2}
  g4: {inertia: 0.02 kg*m^2}
  g5: {inertia: 0.02 kg*m^2}
  g6: {inertia: 0.02 kg*m^2}
  g7: {inertia: 0.02 kg*m^2}
  g8: {inertia: 0.02 kg*m^2}
  gR: {inertia: 0.02 kg*m^2}
  output: {inertia: 0.3 kg*m^2}
  axle: {inertia: 0.5 kg*m^2}
  wheels: {inertia: 60 kg*m^2}

components:
  engine:
    type: engine
    shaft: input
    full_load:
      units: [rpm, N*m]
      points: [[400, 500], [600, 800], [1100, 1300], [1700, 1300], [2200, 1050], [2500, 800]]
    friction: {units: [rpm, N*m], points: [[0, 60], [600, 75], [2500, 190]]}
    stall_speed: 300 rpm
    idle: {speed: 600 rpm, droop: 120 rpm}
    governor: {speed: 2300 rpm, droop: 150 rpm}
    lag: 60 ms
  clutch:
    type: clutch
    between: [input, counter]
    plates: {faces: 2, inner_radius: 120 mm, outer_radius: 200 mm, friction: 0.3}
    clamp_force: 21 kN
    actuator: {lag: 25 ms}
    thermal: {heat_capacity: 14 kJ/K, cooling: 40 W/K, oil_temperature: 60 °C}
  inertia_brake: {type: brake, shaft: counter, capacity: 90 N*m, actuator: {lag: 15 ms}}

  G1: {type: gear, between: [counter, g1], ratio: 11.7, efficiency: 0.98}
  G2: {type: gear, between: [counter, g2], ratio: 7.4, efficiency: 0.98}
  G3: {type: gear, between: [counter, g3], ratio: 4.8, efficiency: 0.98}
  G4: {type: gear, between: [counter, g4], ratio: 3.2, efficiency: 0.98}
  G5: {type: gear, between: [counter, g5], ratio: 2.15, efficiency: 0.98}
  G6: {type: gear, between: [counter, g6], ratio: 1.45, efficiency: 0.98}
  G7: {type: gear, between: [counter, g7], ratio: 1, efficiency: 0.98}
  G8: {type: gear, between: [counter, g8], ratio: 0.78, efficiency: 0.98}
  GR: {type: gear, between: [counter, gR], ratio: -10.5, efficiency: 0.98}

  D1: {type: dog_clutch, between: [g1, output], max_slip: 5 rpm, release_torque: 150 N*m}
  D2: {type: dog_clutch, between: [g2, output], max_slip: 8 rpm, release_torque: 150 N*m}
  D3: {type: dog_clutch, between: [g3, output], max_slip: 10 rpm, release_torque: 150 N*m}
  D4: {type: dog_clutch, between: [g4, output], max_slip: 15 rpm, release_torque: 150 N*m}
  D5: {type: dog_clutch, between: [g5, output], max_slip: 20 rpm, release_torque: 150 N*m}
  D6: {type: dog_clutch, between: [g6, output], max_slip: 25 rpm, release_torque: 150 N*m}
  D7: {type: dog_clutch, between: [g7, output], max_slip: 30 rpm, release_torque: 150 N*m}
  D8: {type: dog_clutch, between: [g8, output], max_slip: 30 rpm, release_torque: 150 N*m}
  DR: {type: dog_clutch, between: [gR, output], max_slip: 5 rpm, release_torque: 150 N*m}

  final_drive: {type: gear, between: [output, axle], ratio: 3.4, efficiency: 0.96}
  half_shafts: {type: spring, between: [axle, wheels], stiffness: 120 kN*m/rad, damping: 6 kN*m*s/rad}
  vehicle:
    type: vehicle
    shaft: wheels
    mass: 18 t
    wheel_radius: 0.5 m
    rolling_resistance: 0.007
    drag_area: 5.5 m^2
    brake_torque: 55 kN*m

gearbox:
  input: input
  output: output
  sequenced: true
  control: {inertia_brake: inertia_brake, torque_time: 350 ms}
  gears:
    1: [clutch, D1]
    2: [clutch, D2]
    3: [clutch, D3]
    4: [clutch, D4]
    5: [clutch, D5]
    6: [clutch, D6]
    7: [clutch, D7]
    8: [clutch, D8]
    R: [clutch, DR]
    N: []
  shift_map:
    minimum_time: 1 s
    lines:
      - between: [1, 2]
        up: {units: ["-", km/h], points: [[0.3, 7.1], [1, 8.8]]}
        down: {units: ["-", km/h], points: [[0.5, 5.6], [1, 7.5]]}
      - between: [2, 3]
        up: {units: ["-", km/h], points: [[0.3, 11.2], [1, 13.9]]}
        down: {units: ["-", km/h], points: [[0.5, 8.7], [1, 11.5]]}
      - between: [3, 4]
        up: {units: ["-", km/h], points: [[0.3, 17.3], [1, 21.4]]}
        down: {units: ["-", km/h], points: [[0.5, 13], [1, 17.3]]}
      - between: [4, 5]
        up: {units: ["-", km/h], points: [[0.3, 26], [1, 32.1]]}
        down: {units: ["-", km/h], points: [[0.5, 19.3], [1, 25.8]]}
      - between: [5, 6]
        up: {units: ["-", km/h], points: [[0.3, 38.7], [1, 47.7]]}
        down: {units: ["-", km/h], points: [[0.5, 28.7], [1, 38.2]]}
      - between: [6, 7]
        up: {units: ["-", km/h], points: [[0.3, 57.4], [1, 70.7]]}
        down: {units: ["-", km/h], points: [[0.5, 41.6], [1, 55.4]]}
      - between: [7, 8]
        up: {units: ["-", km/h], points: [[0.3, 83.2], [1, 102.6]]}
        down: {units: ["-", km/h], points: [[0.5, 53.3], [1, 71.1]]}
