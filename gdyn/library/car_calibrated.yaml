# A whole power train: library:car_automatic with real pistons, under the controller.
# Add a driver or a throttle, and a run.
#
# Assumed: the lock-up's lining and piston, the shift map, the lock-up schedule and the controller's
#   targets. See the included files for the rest.
gdyn: 1
title: The petrol engine, a converter, the 8HP with pistons and the car, under the controller
include: [library:petrol, library:converter, library:8hp_pistons, library:car]

components:
  lockup:
    plates: {faces: 4, inner_radius: 100 mm, outer_radius: 120 mm, friction: $friction}
    piston:
      {area: 100 cm^2, pressure: 10.5 bar, return_force: 1000 N, stroke: 0.8 mm,
       flow: {units: [°C, l/min], points: [[-30, 1], [0, 2.4], [40, 3.6], [80, 4]]}}
    actuator: {lag: 15 ms}
    thermal: {heat_capacity: 1500 J/K, cooling: 150 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}

gearbox:
  control: {inertia_time: 450 ms, downshift: {inertia_time: 550 ms}}
  shift_map:
    minimum_time: 0.6 s
    lines:
      - between: [1, 2]
        up: {units: ["-", km/h], points: [[0.3, 17], [0.7, 28], [1, 41]]}
        down: {units: ["-", km/h], points: [[0.5, 9], [0.85, 17], [1, 21]]}
      - between: [2, 3]
        up: {units: ["-", km/h], points: [[0.3, 25], [0.7, 42], [1, 67]]}
        down: {units: ["-", km/h], points: [[0.5, 17], [0.85, 35], [1, 54]]}
      - between: [3, 4]
        up: {units: ["-", km/h], points: [[0.3, 32], [0.7, 53], [1, 102]]}
        down: {units: ["-", km/h], points: [[0.5, 23], [0.85, 44], [1, 84]]}
      - between: [4, 5]
        up: {units: ["-", km/h], points: [[0.3, 42], [0.7, 69], [1, 132]]}
        down: {units: ["-", km/h], points: [[0.5, 30], [0.85, 57], [1, 106]]}
      - between: [5, 6]
        up: {units: ["-", km/h], points: [[0.3, 54], [0.7, 88], [1, 172]]}
        down: {units: ["-", km/h], points: [[0.5, 38], [0.85, 73], [1, 137]]}
      - between: [6, 7]
        up: {units: ["-", km/h], points: [[0.3, 64], [0.7, 105], [1, 222]]}
        down: {units: ["-", km/h], points: [[0.5, 46], [0.85, 87], [1, 176]]}
      - between: [7, 8]
        up: {units: ["-", km/h], points: [[0.3, 80], [0.7, 132], [1, 265]]}
        down: {units: ["-", km/h], points: [[0.5, 57], [0.85, 109], [1, 210]]}
  lockup:
    clutch: lockup
    gears: [3, 4, 5, 6, 7, 8]
    close: 1350 rpm
    open: 1100 rpm
    apply: 0.8 s
    release: 0.3 s
