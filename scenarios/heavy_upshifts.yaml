# A 42 t vehicle at full throttle through all four gears, with timed shifts and the converter locked.
# Each shift shows its torque phase, then its inertia phase. The slip work is over ten times a car's.
gdyn: 1
title: 42 t vehicle with a 610 kW diesel, through all four gears
include: [library:diesel, library:4hp250, library:tracked]

parameters:
  overlap: 300 ms
  apply: 700 ms

shafts:
  engine: {speed: 1300 rpm}

components:
  engine: {throttle: 1}
  lockup: {command: 1}

gearbox:
  start: 1
  timing: {release: 350 ms, apply: $apply, overlap: $overlap}
  shifts:
    - {at: 0.6 s, to: 2}
    - {at: 2.8 s, to: 3}
    - {at: 7 s, to: 4}

run: {duration: 10 s, start: settled}
