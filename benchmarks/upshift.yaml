# The work that gdyn and MuJoCo are both timed on: lossless gears, plain ramps, assumed inertias.
gdyn: 1
title: Lossless eight-speed, 1 to 2
include: [library:8hp]

parameters:
  overlap: 150 ms

shafts:
  input: {inertia: 0.3 kg*m^2}
  output: {speed: 80 rad/s}
  car: {inertia: 18 kg*m^2}

components:
  P1: {efficiency: null}
  P2: {efficiency: null}
  P3: {efficiency: null}
  P4: {efficiency: null}
  A: {drag: null}
  B: {drag: null}
  C: {drag: null}
  D: {drag: null}
  E: {drag: null}
  drive: {type: torque, shaft: input, torque: 300 N*m}
  axle: {type: spring, between: [output, car], stiffness: 2500, damping: 12}
  road: {type: drag, shaft: car, viscous: 0.3, quadratic: 0.001}

gearbox:
  start: 1
  shifts:
    - {at: 0.4 s, to: 2, release: 200 ms, apply: 300 ms, overlap: $overlap}

run: {duration: 1.5 s, sample: 1 ms, rtol: 5e-6}
