# Shafts to connect: input, output.
#
# First gear drives through the freewheel, so the band alone makes the shift to second. Gear L is
# first with the freewheel bridged, for engine braking.
#
# Published: the layout, the shift table and the ratios 2.479, 1.479, 1 and R -2.086.
# Assumed: the tooth counts, which give those ratios, and every inertia, capacity, efficiency and drag.
gdyn: 1
title: Simpson three-speed automatic with its freewheel

shafts:
  input: {inertia: 0.04 kg*m^2}
  r1: {inertia: 0.008 kg*m^2}      # ring 1
  sun: {inertia: 0.015 kg*m^2}     # both suns, and the band's drum
  c2: {inertia: 0.015 kg*m^2}      # carrier 2
  output: {inertia: 0.05 kg*m^2}

components:
  P1: {type: planetary, sun: sun, carrier: output, ring: r1, teeth: {sun: 35, ring: 73}, efficiency: 0.975}
  P2: {type: planetary, sun: sun, carrier: c2, ring: output, teeth: {sun: 35, ring: 73}, efficiency: 0.975}
  F: {type: clutch, between: [input, r1], capacity: 750 N*m, drag: {viscous: 0.001}}
  D: {type: clutch, between: [input, sun], capacity: 500 N*m, drag: {viscous: 0.001}}
  B:
    type: brake
    shaft: sun
    band: {radius: 85 mm, wrap: 330 deg, width: 45 mm, friction: 0.12, energized: reverse}
    clamp_force: 3.5 kN
  L: {type: brake, shaft: c2, capacity: 1800 N*m, drag: {viscous: 0.001}}
  freewheel: {type: one_way_clutch, between: [ground, c2]}

gearbox:
  input: input
  output: output
  gears:
    1: [F, freewheel]
    2: [F, B]
    3: [F, D]
    R: [D, L]
    N: []
    L: [F, L]
