# A whole power train. Add a driver or a throttle, and a run.
#
# Assumed: the shift map, the lock-up schedule and the shift timing. See the included files for the rest.
gdyn: 1
title: The diesel, the 4HP-250-like box and the 42 t vehicle, with a shift map
include: [library:diesel, library:4hp250, library:tracked]

gearbox:
  shift_map:
    minimum_time: 1.5 s
    reserve: 1.15
    upshift: {release: 350 ms, apply: 700 ms, overlap: 270 ms}
    downshift:
      release: 700 ms
      apply: 500 ms
      slip_control: {element: offgoing, duration: 300 ms, gain: 0.5, final: 150 ms}
    lines:
      - between: [1, 2]
        up: {units: ["-", km/h], points: [[0.2, 10.5], [0.9, 13.3]]}
        down: {units: ["-", km/h], points: [[0.2, 7], [0.9, 9.5]]}
      - between: [2, 3]
        up: {units: ["-", km/h], points: [[0.2, 18], [0.9, 24.2]]}
        down: {units: ["-", km/h], points: [[0.2, 14.5], [0.9, 20]]}
      - between: [3, 4]
        up: {units: ["-", km/h], points: [[0.2, 31], [0.9, 38.2]]}
        down: {units: ["-", km/h], points: [[0.2, 26], [0.9, 33]]}
  lockup:
    clutch: lockup
    gears: [2, 3, 4]
    close: 1300 rpm
    open: 1000 rpm
    apply: 0.8 s
