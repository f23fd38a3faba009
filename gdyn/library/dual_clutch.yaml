# Shafts to connect: input, output. The odd gears hang on clutch K1, the even ones and reverse on K2.
# g1 to gR are the loose wheels on the output shaft.
#
# Assumed: everything. It is a typical box, not a product.
gdyn: 1
title: Six-speed wet dual-clutch box

shafts:
  input: {inertia: 0.05 kg*m^2}   # the driving side of the clutches
  odd: {inertia: 0.01 kg*m^2}
  even: {inertia: 0.01 kg*m^2}
  g1: {inertia: 0.001 kg*m^2}
  g2: {inertia: 0.001 kg*m^2}
  g3: {inertia: 0.001 kg*m^2}
  g4: {inertia: 0.001 kg*m^2}
  g5: {inertia: 0.001 kg*m^2}
  g6: {inertia: 0.001 kg*m^2}
  gR: {inertia: 0.001 kg*m^2}
  output: {inertia: 0.02 kg*m^2}

components:
  K1:
    type: clutch
    between: [input, odd]
    plates: {faces: 8, inner_radius: 70 mm, outer_radius: 90 mm, friction: 0.12}
    piston: {area: 70 cm^2, pressure: 10 bar}
    drag: {viscous: 0.004}
    thermal: {heat_capacity: 700 J/K, cooling: 120 W/K, oil_temperature: 85 °C}
  K2:
    type: clutch
    between: [input, even]
    plates: {faces: 8, inner_radius: 70 mm, outer_radius: 90 mm, friction: 0.12}
    piston: {area: 70 cm^2, pressure: 10 bar}
    drag: {viscous: 0.004}
    thermal: {heat_capacity: 700 J/K, cooling: 120 W/K, oil_temperature: 85 °C}

  G1: {type: gear, between: [odd, g1], ratio: 3.5, efficiency: 0.98}
  G2: {type: gear, between: [even, g2], ratio: 2.15, efficiency: 0.98}
  G3: {type: gear, between: [odd, g3], ratio: 1.45, efficiency: 0.98}
  G4: {type: gear, between: [even, g4], ratio: 1.08, efficiency: 0.98}
  G5: {type: gear, between: [odd, g5], ratio: 0.85, efficiency: 0.98}
  G6: {type: gear, between: [even, g6], ratio: 0.7, efficiency: 0.98}
  GR: {type: gear, between: [even, gR], ratio: -3.3, efficiency: 0.96}

  S1: {type: synchronizer, between: [g1, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 3}}
  S2: {type: synchronizer, between: [g2, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 3}}
  S3: {type: synchronizer, between: [g3, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 2}}
  S4: {type: synchronizer, between: [g4, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 1}}
  S5: {type: synchronizer, between: [g5, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 1}}
  S6: {type: synchronizer, between: [g6, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 1}}
  SR: {type: synchronizer, between: [gR, output], force: 600 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 3}}

gearbox:
  input: input
  output: output
  sequenced: true
  gears:
    1: [K1, S1]
    2: [K2, S2]
    3: [K1, S3]
    4: [K2, S4]
    5: [K1, S5]
    6: [K2, S6]
    R: [K2, SR]
    N: []
