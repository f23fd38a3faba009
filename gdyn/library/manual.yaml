# Shafts to connect: input, output. g1 to gR are the loose wheels on the output shaft.
#
# Assumed: everything. It is a typical box, not a product.
gdyn: 1
title: Five-speed manual box with a dry clutch

shafts:
  input: {inertia: 0.04 kg*m^2}   # the driving side of the clutch
  disc: {inertia: 0.01 kg*m^2}
  g1: {inertia: 0.001 kg*m^2}
  g2: {inertia: 0.001 kg*m^2}
  g3: {inertia: 0.001 kg*m^2}
  g4: {inertia: 0.001 kg*m^2}
  g5: {inertia: 0.001 kg*m^2}
  gR: {inertia: 0.001 kg*m^2}
  output: {inertia: 0.02 kg*m^2}

components:
  clutch:
    type: clutch
    between: [input, disc]
    plates: {faces: 2, inner_radius: 80 mm, outer_radius: 120 mm, friction: 0.3}
    clamp_force: 7.5 kN
    thermal: {heat_capacity: 3 kJ/K, cooling: 15 W/K, oil_temperature: 60 °C}

  G1: {type: gear, between: [disc, g1], ratio: 3.6, efficiency: 0.98}
  G2: {type: gear, between: [disc, g2], ratio: 2.05, efficiency: 0.98}
  G3: {type: gear, between: [disc, g3], ratio: 1.35, efficiency: 0.98}
  G4: {type: gear, between: [disc, g4], ratio: 1.0, efficiency: 0.98}
  G5: {type: gear, between: [disc, g5], ratio: 0.8, efficiency: 0.98}
  GR: {type: gear, between: [disc, gR], ratio: -3.4, efficiency: 0.96}

  S1: {type: synchronizer, between: [g1, output], force: 400 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 3}}
  S2: {type: synchronizer, between: [g2, output], force: 400 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 3}}
  S3: {type: synchronizer, between: [g3, output], force: 400 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 2}}
  S4: {type: synchronizer, between: [g4, output], force: 400 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 1}}
  S5: {type: synchronizer, between: [g5, output], force: 400 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 1}}
  SR: {type: synchronizer, between: [gR, output], force: 400 N, travel_time: 10 ms,
       cone: {radius: 40 mm, angle: 6.5 deg, friction: 0.11, count: 3}}

gearbox:
  input: input
  output: output
  sequenced: true
  gears:
    1: [clutch, S1]
    2: [clutch, S2]
    3: [clutch, S3]
    4: [clutch, S4]
    5: [clutch, S5]
    R: [clutch, SR]
    N: []
