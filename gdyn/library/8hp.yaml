# Shafts to connect: input, output.
#
# Published: the layout, the tooth counts of suns and rings, the shift table and so the ratios
#   4.714, 3.143, 2.106, 1.667, 1.285, 1, 0.839, 0.667 and R -3.295.
# Assumed: every inertia, capacity, efficiency and drag.
gdyn: 1
title: ZF 8HP45 eight-speed automatic

shafts:
  input: {inertia: 0.03 kg*m^2}
  s12: {inertia: 0.004 kg*m^2}     # suns 1 and 2
  r1: {inertia: 0.008 kg*m^2}      # ring 1
  c1r4: {inertia: 0.02 kg*m^2}     # carrier 1 and ring 4
  r2s3: {inertia: 0.01 kg*m^2}     # ring 2 and sun 3
  c3: {inertia: 0.008 kg*m^2}      # carrier 3
  r3s4: {inertia: 0.012 kg*m^2}    # ring 3 and sun 4
  output: {inertia: 0.06 kg*m^2}

components:
  P1: {type: planetary, sun: s12, carrier: c1r4, ring: r1, teeth: {sun: 48, ring: 96}, efficiency: 0.98}
  P2: {type: planetary, sun: s12, carrier: input, ring: r2s3, teeth: {sun: 48, ring: 96}, efficiency: 0.98}
  P3: {type: planetary, sun: r2s3, carrier: c3, ring: r3s4, teeth: {sun: 60, ring: 96}, efficiency: 0.98}
  P4: {type: planetary, sun: r3s4, carrier: output, ring: c1r4, teeth: {sun: 28, ring: 104}, efficiency: 0.98}
  A: {type: brake, shaft: s12, capacity: 700 N*m, drag: {viscous: 0.001}}
  B: {type: brake, shaft: r1, capacity: 1300 N*m, drag: {viscous: 0.001}}
  C: {type: clutch, between: [input, r3s4], capacity: 600 N*m, drag: {viscous: 0.001}}
  D: {type: clutch, between: [c3, output], capacity: 900 N*m, drag: {viscous: 0.001}}
  E: {type: clutch, between: [r2s3, r3s4], capacity: 550 N*m, drag: {viscous: 0.001}}

gearbox:
  input: input
  output: output
  gears:
    1: [A, B, C]
    2: [A, B, E]
    3: [B, C, E]
    4: [B, D, E]
    5: [B, C, D]
    6: [C, D, E]
    7: [A, C, D]
    8: [A, D, E]
    R: [A, B, D]
    N: [A, B]
