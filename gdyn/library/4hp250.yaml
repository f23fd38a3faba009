# Shafts to connect: engine, output. The converter and its lock-up clutch are part of the box.
#
# Published of the ZF 4HP-250: a converter with lock-up, four forward and two reverse gears.
# Assumed: everything else. The layout, the ratios 4.64, 2.6, 1.667 and 1, the converter's curves and
#   every inertia, capacity, efficiency and drag are estimates, so this is not the real gearbox.
gdyn: 1
title: 4HP-250-like heavy four-speed, with converter and lock-up
include: [library:converter_heavy]

shafts:
  input: {inertia: 0.9 kg*m^2}     # the turbine
  r1: {inertia: 0.35 kg*m^2}       # ring 1, carrier 2 and ring 3
  r2: {inertia: 0.3 kg*m^2}        # ring 2 and carrier 3
  s3: {inertia: 0.08 kg*m^2}       # sun 3
  main: {inertia: 0.4 kg*m^2}      # from the range sets to the reversing set
  reverse_ring: {inertia: 0.3 kg*m^2}
  output: {inertia: 1.2 kg*m^2}

components:
  P1: {type: planetary, sun: input, carrier: main, ring: r1, teeth: {sun: 25, ring: 91}, efficiency: 0.975}
  P2: {type: planetary, sun: input, carrier: r1, ring: r2, teeth: {sun: 25, ring: 91}, efficiency: 0.975}
  P3: {type: planetary, sun: s3, carrier: r2, ring: r1, teeth: {sun: 36, ring: 90}, efficiency: 0.975}
  reverser:
    type: double_pinion
    sun: main
    carrier: output
    ring: reverse_ring
    teeth: {sun: 48, ring: 96, planet: 17, second_planet: 17}
    efficiency: 0.96

  B1: {type: brake, shaft: r1, capacity: 28 kN*m, drag: {viscous: 0.01}}
  B2: {type: brake, shaft: r2, capacity: 10 kN*m, drag: {viscous: 0.01}}
  B3: {type: brake, shaft: s3, capacity: 4.2 kN*m, drag: {viscous: 0.005}}
  K4: {type: clutch, between: [input, s3], capacity: 2.5 kN*m, drag: {viscous: 0.005}}
  KF: {type: clutch, between: [main, output], capacity: 40 kN*m, drag: {viscous: 0.01}}
  BR: {type: brake, shaft: reverse_ring, capacity: 75 kN*m, drag: {viscous: 0.01}}

gearbox:
  input: input
  output: output
  gears:
    1: [B1, KF]
    2: [B2, KF]
    3: [B3, KF]
    4: [K4, KF]
    R1: [B1, BR]
    R2: [B2, BR]
    N: [KF]
