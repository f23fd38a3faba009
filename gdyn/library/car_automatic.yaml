# A whole power train. Add a driver or a throttle, and a run.
#
# Assumed: the shift map, the lock-up schedule and the shift timing. See the included files for the rest.
gdyn: 1
title: The petrol engine, a converter, the 8HP and the car, with a shift map
include: [library:petrol, library:converter, library:8hp, library:car]

gearbox:
  line_pressure: {points: [[0, 0.15], [1, 1]]}
  shift_map:
    minimum_time: 1.5 s
    upshift: {release: 300 ms, apply: 800 ms, overlap: 230 ms, slip_control: {duration: 350 ms}}
    downshift: {release: 300 ms, apply: 800 ms, overlap: 30 ms}
    lines:
      - between: [1, 2]
        up: {units: ["-", km/h], points: [[0.3, 17], [0.7, 28], [1, 48]]}
        down: {units: ["-", km/h], points: [[0.5, 12], [0.85, 23], [1, 37]]}
      - between: [2, 3]
        up: {units: ["-", km/h], points: [[0.3, 25], [0.7, 42], [1, 72]]}
        down: {units: ["-", km/h], points: [[0.5, 18], [0.85, 35], [1, 56]]}
      - between: [3, 4]
        up: {units: ["-", km/h], points: [[0.3, 32], [0.7, 53], [1, 107]]}
        down: {units: ["-", km/h], points: [[0.5, 23], [0.85, 44], [1, 84]]}
      - between: [4, 5]
        up: {units: ["-", km/h], points: [[0.3, 42], [0.7, 69], [1, 136]]}
        down: {units: ["-", km/h], points: [[0.5, 30], [0.85, 57], [1, 106]]}
      - between: [5, 6]
        up: {units: ["-", km/h], points: [[0.3, 54], [0.7, 88], [1, 176]]}
        down: {units: ["-", km/h], points: [[0.5, 38], [0.85, 73], [1, 137]]}
      - between: [6, 7]
        up: {units: ["-", km/h], points: [[0.3, 64], [0.7, 105], [1, 226]]}
        down: {units: ["-", km/h], points: [[0.5, 46], [0.85, 87], [1, 176]]}
      - between: [7, 8]
        up: {units: ["-", km/h], points: [[0.3, 80], [0.7, 132], [1, 269]]}
        down: {units: ["-", km/h], points: [[0.5, 57], [0.85, 109], [1, 210]]}
  lockup:
    clutch: lockup
    gears: [3, 4, 5, 6, 7, 8]
    close: 1350 rpm
    open: 1100 rpm
    apply: 1 s
