# A whole power train. Add a driver or a throttle, and a run.
#
# Assumed: the shift map and the controller's targets. See the included files for the rest.
gdyn: 1
title: The petrol engine, the dual-clutch box and the car, under the controller
include: [library:petrol, library:dual_clutch, library:car]

shafts:
  engine: null
  input: {inertia: 0.22 kg*m^2}    # with the engine

components:
  engine: {shaft: input}

gearbox:
  control: {inertia_time: 400 ms}
  shift_map:
    minimum_time: 0.6 s
    lines:
      - between: [1, 2]
        up: {units: ["-", km/h], points: [[0.3, 24], [1, 56]]}
        down: {units: ["-", km/h], points: [[0.5, 9], [1, 26]]}
      - between: [2, 3]
        up: {units: ["-", km/h], points: [[0.3, 38], [1, 98]]}
        down: {units: ["-", km/h], points: [[0.5, 26], [1, 70]]}
      - between: [3, 4]
        up: {units: ["-", km/h], points: [[0.3, 50], [1, 148]]}
        down: {units: ["-", km/h], points: [[0.5, 38], [1, 110]]}
      - between: [4, 5]
        up: {units: ["-", km/h], points: [[0.3, 64], [1, 200]]}
        down: {units: ["-", km/h], points: [[0.5, 50], [1, 150]]}
      - between: [5, 6]
        up: {units: ["-", km/h], points: [[0.3, 78], [1, 250]]}
        down: {units: ["-", km/h], points: [[0.5, 62], [1, 190]]}
