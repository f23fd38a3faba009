# Shafts to connect: input, output.
#
# Published: the Lepelletier layout, the shift table and the ratios
#   4.171, 2.340, 1.521, 1.143, 0.867, 0.691 and R -3.403.
# Assumed: the tooth counts, which give those ratios, and every inertia, capacity, efficiency and drag.
gdyn: 1
title: ZF 6HP26 six-speed automatic

shafts:
  input: {inertia: 0.035 kg*m^2}
  c1: {inertia: 0.015 kg*m^2}      # the front set's carrier
  small_sun: {inertia: 0.004 kg*m^2}
  large_sun: {inertia: 0.008 kg*m^2}
  carrier: {inertia: 0.02 kg*m^2}
  output: {inertia: 0.06 kg*m^2}

components:
  front: {type: planetary, sun: ground, carrier: c1, ring: input, teeth: {sun: 37, ring: 71}, efficiency: 0.98}
  rear:
    type: ravigneaux
    large_sun: large_sun
    small_sun: small_sun
    carrier: carrier
    ring: output
    teeth: {large_sun: 38, small_sun: 31, ring: 85, planet: 23, second_planet: 18}
    mesh_efficiency: {external: 0.987, internal: 0.993}
  A: {type: clutch, between: [c1, small_sun], capacity: 1100 N*m, drag: {viscous: 0.001}}
  B: {type: clutch, between: [c1, large_sun], capacity: 900 N*m, drag: {viscous: 0.001}}
  C: {type: brake, shaft: large_sun, capacity: 700 N*m, drag: {viscous: 0.001}}
  D: {type: brake, shaft: carrier, capacity: 2600 N*m, drag: {viscous: 0.001}}
  E: {type: clutch, between: [input, carrier], capacity: 900 N*m, drag: {viscous: 0.001}}

gearbox:
  input: input
  output: output
  gears:
    1: [A, D]
    2: [A, C]
    3: [A, B]
    4: [A, E]
    5: [B, E]
    6: [C, E]
    R: [B, D]
    N: [D]
