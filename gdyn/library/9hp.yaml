# Shafts to connect: input, output. Its dogs need the controller, so that is part of it.
#
# Published: the layout, the tooth counts of suns and rings, the shift table and so the ratios
#   4.713, 2.842, 1.909, 1.382, 1, 0.808, 0.699, 0.580, 0.480 and R -3.831.
# Assumed: every inertia, capacity, lag, efficiency and drag, the dogs' data, and what neutral closes.
gdyn: 1
title: ZF 9HP48 nine-speed automatic, with two dogs

shafts:
  input: {inertia: 0.03 kg*m^2}
  s1: {inertia: 0.002 kg*m^2}       # sun 1
  r1s2: {inertia: 0.005 kg*m^2}     # ring 1 and sun 2
  r2: {inertia: 0.012 kg*m^2}       # ring 2
  c12r3: {inertia: 0.02 kg*m^2}     # carriers 1 and 2, and ring 3
  s34: {inertia: 0.002 kg*m^2}      # suns 3 and 4
  c3r4: {inertia: 0.012 kg*m^2}     # carrier 3 and ring 4
  output: {inertia: 0.05 kg*m^2}

components:
  P1: {type: planetary, sun: s1, carrier: c12r3, ring: r1s2, teeth: {sun: 42, ring: 86}, efficiency: 0.98}
  P2: {type: planetary, sun: r1s2, carrier: c12r3, ring: r2, teeth: {sun: 94, ring: 138}, efficiency: 0.98}
  P3: {type: planetary, sun: s34, carrier: c3r4, ring: c12r3, teeth: {sun: 42, ring: 110}, efficiency: 0.98}
  P4: {type: planetary, sun: s34, carrier: output, ring: c3r4, teeth: {sun: 42, ring: 110}, efficiency: 0.98}
  A: {type: dog_clutch, between: [input, r1s2], max_slip: 20 rpm, release_torque: 5 N*m}
  F: {type: dog_clutch, between: [s34, ground], max_slip: 20 rpm, release_torque: 5 N*m}
  B: {type: clutch, between: [input, s1], capacity: 850 N*m, actuator: {lag: 15 ms}, drag: {viscous: 0.001}}
  C: {type: brake, shaft: s1, capacity: 450 N*m, actuator: {lag: 15 ms}, drag: {viscous: 0.001}}
  D: {type: brake, shaft: r2, capacity: 2500 N*m, actuator: {lag: 15 ms}, drag: {viscous: 0.001}}
  E: {type: clutch, between: [input, c3r4], capacity: 900 N*m, actuator: {lag: 15 ms}, drag: {viscous: 0.001}}

gearbox:
  input: input
  output: output
  control: {}
  gears:
    1: [A, F, D]
    2: [A, F, C]
    3: [A, F, B]
    4: [A, F, E]
    5: [A, E, B]
    6: [A, E, C]
    7: [A, E, D]
    8: [E, C, D]
    9: [E, B, D]
    R: [F, B, D]
    N: [A, F]
