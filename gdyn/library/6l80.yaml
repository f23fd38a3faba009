# Shafts to connect: input, output.
#
# GM calls A the 1-2-3-4 clutch, B 3-5-R, C 2-6, D low and reverse, and E 4-5-6. First gear drives
# through the sprag, so C alone makes the shift to second. Gear L bridges the sprag, for engine braking.
#
# Published: the Lepelletier layout, the shift table and the ratios
#   4.027, 2.364, 1.532, 1.152, 0.852, 0.667 and R -3.064.
# Assumed: the tooth counts, which give those ratios, and every inertia, lining, piston, efficiency
#   and drag. The starter road_log_fit finds some of them from a log.
gdyn: 1
title: GM 6L80 six-speed automatic with its sprag

shafts:
  input: {inertia: 0.04 kg*m^2}
  c1: {inertia: 0.02 kg*m^2}       # the front set's carrier
  small_sun: {inertia: 0.005 kg*m^2}
  large_sun: {inertia: 0.01 kg*m^2}
  carrier: {inertia: 0.025 kg*m^2}
  output: {inertia: 0.07 kg*m^2}

components:
  front: {type: planetary, sun: ground, carrier: c1, ring: input, teeth: {sun: 50, ring: 94}, efficiency: 0.98}
  rear:
    type: ravigneaux
    large_sun: large_sun
    small_sun: small_sun
    carrier: carrier
    ring: output
    teeth: {large_sun: 46, small_sun: 35, ring: 92, planet: 23, second_planet: 18}
    mesh_efficiency: {external: 0.987, internal: 0.993}
  A:
    type: clutch
    between: [c1, small_sun]
    plates: {faces: 12, inner_radius: 85 mm, outer_radius: 105 mm, friction: 0.13}
    piston: {area: 160 cm^2, pressure: 16 bar, return_force: 2.4 kN, stroke: 1.8 mm, flow: 7 l/min}
    actuator: {lag: 40 ms}
    drag: {viscous: 0.001}
  B:
    type: clutch
    between: [c1, large_sun]
    plates: {faces: 10, inner_radius: 85 mm, outer_radius: 105 mm, friction: 0.13}
    piston: {area: 150 cm^2, pressure: 16 bar, return_force: 3 kN, stroke: 1.5 mm, flow: 7 l/min}
    actuator: {lag: 40 ms}
    drag: {viscous: 0.001}
  C:
    type: brake
    shaft: large_sun
    plates: {faces: 10, inner_radius: 95 mm, outer_radius: 115 mm, friction: 0.13}
    piston: {area: 120 cm^2, pressure: 16 bar, return_force: 1.5 kN, stroke: 1.5 mm, flow: 7 l/min}
    actuator: {lag: 40 ms}
    drag: {viscous: 0.001}
  D:
    type: brake
    shaft: carrier
    plates: {faces: 12, inner_radius: 95 mm, outer_radius: 115 mm, friction: 0.13}
    piston: {area: 170 cm^2, pressure: 16 bar, return_force: 2.4 kN, stroke: 1.8 mm, flow: 7 l/min}
    actuator: {lag: 40 ms}
    drag: {viscous: 0.001}
  E:
    type: clutch
    between: [input, carrier]
    plates: {faces: 12, inner_radius: 65 mm, outer_radius: 85 mm, friction: 0.13}
    piston: {area: 130 cm^2, pressure: 16 bar, return_force: 2.5 kN, stroke: 1.8 mm, flow: 7 l/min}
    actuator: {lag: 40 ms}
    drag: {viscous: 0.001}
  sprag: {type: one_way_clutch, between: [ground, carrier]}

gearbox:
  input: input
  output: output
  gears:
    1: [A, sprag]
    2: [A, C]
    3: [A, B]
    4: [A, E]
    5: [B, E]
    6: [C, E]
    R: [B, D]
    N: []
    L: [A, D]
