# Shafts to connect: input, output.
#
# Published: the layout, the tooth counts of suns and rings, the shift table and so the ratios
#   4.696, 2.985, 2.146, 1.769, 1.520, 1.275, 1, 0.854, 0.689, 0.636 and R -4.866.
# Assumed: every inertia, capacity, efficiency and drag.
gdyn: 1
title: Ford 10R80 ten-speed automatic

shafts:
  input: {inertia: 0.04 kg*m^2}
  s12: {inertia: 0.005 kg*m^2}     # suns 1 and 2
  r1: {inertia: 0.012 kg*m^2}      # ring 1
  c1r4: {inertia: 0.03 kg*m^2}     # carrier 1 and ring 4
  r2s3: {inertia: 0.012 kg*m^2}    # ring 2 and sun 3
  c3: {inertia: 0.012 kg*m^2}      # carrier 3
  r3s4: {inertia: 0.015 kg*m^2}    # ring 3 and sun 4
  x: {inertia: 0.01 kg*m^2}        # a drum that joins three clutches and carries no gear
  output: {inertia: 0.08 kg*m^2}

components:
  P1: {type: planetary, sun: s12, carrier: c1r4, ring: r1, teeth: {sun: 45, ring: 95}, efficiency: 0.98}
  P2: {type: planetary, sun: s12, carrier: input, ring: r2s3, teeth: {sun: 51, ring: 89}, efficiency: 0.98}
  P3: {type: planetary, sun: r2s3, carrier: c3, ring: r3s4, teeth: {sun: 73, ring: 119}, efficiency: 0.98}
  P4: {type: planetary, sun: r3s4, carrier: output, ring: c1r4, teeth: {sun: 23, ring: 85}, efficiency: 0.98}
  A: {type: brake, shaft: r1, capacity: 2200 N*m, drag: {viscous: 0.001}}
  B: {type: brake, shaft: s12, capacity: 1100 N*m, drag: {viscous: 0.001}}
  C: {type: clutch, between: [x, r2s3], capacity: 900 N*m, drag: {viscous: 0.001}}
  D: {type: clutch, between: [x, c3], capacity: 1500 N*m, drag: {viscous: 0.001}}
  E: {type: clutch, between: [input, r3s4], capacity: 900 N*m, drag: {viscous: 0.001}}
  F: {type: clutch, between: [x, c1r4], capacity: 1500 N*m, drag: {viscous: 0.001}}

gearbox:
  input: input
  output: output
  gears:
    1: [A, B, D, E]
    2: [A, B, C, D]
    3: [A, C, D, E]
    4: [A, C, D, F]
    5: [A, C, E, F]
    6: [A, D, E, F]
    7: [C, D, E, F]
    8: [B, D, E, F]
    9: [B, C, E, F]
    10: [B, C, D, F]
    R: [A, B, D, F]
    N: [A, B, D]
