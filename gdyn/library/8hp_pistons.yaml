# Shafts to connect: input, output.
#
# Assumed: every lining, piston, flow, lag, drag and limit. Each element holds at least 1.2 times
#   what library:petrol brings through library:converter at stall. See library:8hp for the rest.
gdyn: 1
title: The 8HP with plates and pistons
include: [library:8hp]

parameters:
  friction: 0.12    # of every lining

components:
  A:
    plates: {faces: 8, inner_radius: 85 mm, outer_radius: 105 mm, friction: $friction}
    piston:
      {area: 95 cm^2, pressure: 16 bar, return_force: 950 N, stroke: 1.4 mm,
       flow: {units: [°C, l/min], points: [[-30, 1.25], [0, 3], [40, 4.5], [80, 5]]}}
    actuator: {lag: 15 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.02], [0, 0.006], [40, 0.002], [80, 0.001]]}}
    thermal: {heat_capacity: 450 J/K, cooling: 50 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  B:
    plates: {faces: 10, inner_radius: 90 mm, outer_radius: 110 mm, friction: $friction}
    piston:
      {area: 115 cm^2, pressure: 16 bar, return_force: 1150 N, stroke: 1.6 mm,
       flow: {units: [°C, l/min], points: [[-30, 1.5], [0, 3.6], [40, 5.4], [80, 6]]}}
    actuator: {lag: 15 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.02], [0, 0.006], [40, 0.002], [80, 0.001]]}}
    thermal: {heat_capacity: 600 J/K, cooling: 60 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  C:
    plates: {faces: 12, inner_radius: 62 mm, outer_radius: 78 mm, friction: $friction}
    piston:
      {area: 56 cm^2, pressure: 16 bar, return_force: 560 N, stroke: 1.8 mm,
       flow: {units: [°C, l/min], points: [[-30, 1], [0, 2.4], [40, 3.6], [80, 4]]},
       centrifugal: {shaft: input, inner_radius: 25 mm, outer_radius: 49 mm, balance: 0.9}}
    actuator: {lag: 15 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.02], [0, 0.006], [40, 0.002], [80, 0.001]]}}
    thermal: {heat_capacity: 420 J/K, cooling: 45 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  D:
    plates: {faces: 12, inner_radius: 70 mm, outer_radius: 88 mm, friction: $friction}
    piston:
      {area: 82 cm^2, pressure: 16 bar, return_force: 820 N, stroke: 1.8 mm,
       flow: {units: [°C, l/min], points: [[-30, 1.25], [0, 3], [40, 4.5], [80, 5]]},
       centrifugal: {shaft: c3, inner_radius: 30 mm, outer_radius: 59 mm, balance: 0.9}}
    actuator: {lag: 15 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.02], [0, 0.006], [40, 0.002], [80, 0.001]]}}
    thermal: {heat_capacity: 520 J/K, cooling: 55 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  E:
    plates: {faces: 10, inner_radius: 62 mm, outer_radius: 78 mm, friction: $friction}
    piston:
      {area: 60 cm^2, pressure: 16 bar, return_force: 600 N, stroke: 1.6 mm,
       flow: {units: [°C, l/min], points: [[-30, 1], [0, 2.4], [40, 3.6], [80, 4]]},
       centrifugal: {shaft: r2s3, inner_radius: 25 mm, outer_radius: 50 mm, balance: 0.9}}
    actuator: {lag: 15 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.02], [0, 0.006], [40, 0.002], [80, 0.001]]}}
    thermal: {heat_capacity: 350 J/K, cooling: 40 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
