# A whole power train: library:heavy_automatic with real pistons, under the controller.
# Add a driver or a throttle, and a run.
#
# Assumed: every lining, piston, flow, lag, drag and limit, the shift map, the lock-up schedule and
#   the controller's targets. See the included files for the rest.
gdyn: 1
title: The diesel, the 4HP-250-like box with pistons and the 42 t vehicle, under the controller
include: [library:diesel, library:4hp250, library:tracked]

parameters:
  friction: 0.1    # of every lining

components:
  B1:
    plates: {faces: 16, inner_radius: 190 mm, outer_radius: 240 mm, friction: $friction}
    piston:
      {area: 600 cm^2, pressure: 16 bar, return_force: 6000 N, stroke: 2.4 mm,
       flow: {units: [°C, l/min], points: [[-30, 12], [0, 28.8], [40, 43.2], [80, 48]]}}
    actuator: {lag: 20 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.2], [0, 0.06], [40, 0.02], [80, 0.01]]}}
    thermal: {heat_capacity: 9000 J/K, cooling: 900 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  B2:
    plates: {faces: 10, inner_radius: 170 mm, outer_radius: 210 mm, friction: $friction}
    piston:
      {area: 350 cm^2, pressure: 16 bar, return_force: 3500 N, stroke: 1.8 mm,
       flow: {units: [°C, l/min], points: [[-30, 5.5], [0, 13.2], [40, 19.8], [80, 22]]}}
    actuator: {lag: 20 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.2], [0, 0.06], [40, 0.02], [80, 0.01]]}}
    thermal: {heat_capacity: 4500 J/K, cooling: 450 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  B3:
    plates: {faces: 8, inner_radius: 130 mm, outer_radius: 170 mm, friction: $friction}
    piston:
      {area: 240 cm^2, pressure: 16 bar, return_force: 2400 N, stroke: 1.6 mm,
       flow: {units: [°C, l/min], points: [[-30, 3.5], [0, 8.4], [40, 12.6], [80, 14]]}}
    actuator: {lag: 20 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.1], [0, 0.03], [40, 0.01], [80, 0.005]]}}
    thermal: {heat_capacity: 2800 J/K, cooling: 300 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  K4:
    plates: {faces: 10, inner_radius: 90 mm, outer_radius: 120 mm, friction: $friction}
    piston:
      {area: 160 cm^2, pressure: 16 bar, return_force: 1600 N, stroke: 1.8 mm,
       flow: {units: [°C, l/min], points: [[-30, 2.5], [0, 6], [40, 9], [80, 10]]},
       centrifugal: {shaft: input, inner_radius: 50 mm, outer_radius: 87 mm, balance: 0.9}}
    actuator: {lag: 20 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.1], [0, 0.03], [40, 0.01], [80, 0.005]]}}
    thermal: {heat_capacity: 1900 J/K, cooling: 200 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  KF:
    plates: {faces: 24, inner_radius: 170 mm, outer_radius: 220 mm, friction: $friction}
    piston:
      {area: 570 cm^2, pressure: 16 bar, return_force: 5700 N, stroke: 3.2 mm,
       flow: {units: [°C, l/min], points: [[-30, 12], [0, 28.8], [40, 43.2], [80, 48]]},
       centrifugal: {shaft: main, inner_radius: 90 mm, outer_radius: 162 mm, balance: 0.9}}
    actuator: {lag: 20 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.2], [0, 0.06], [40, 0.02], [80, 0.01]]}}
    thermal: {heat_capacity: 12000 J/K, cooling: 1200 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  BR:
    plates: {faces: 24, inner_radius: 230 mm, outer_radius: 290 mm, friction: $friction}
    piston:
      {area: 800 cm^2, pressure: 16 bar, return_force: 8000 N, stroke: 3.2 mm,
       flow: {units: [°C, l/min], points: [[-30, 15], [0, 36], [40, 54], [80, 60]]}}
    actuator: {lag: 20 ms}
    drag: {viscous: {units: [°C, N*m*s/rad], points: [[-30, 0.2], [0, 0.06], [40, 0.02], [80, 0.01]]}}
    thermal: {heat_capacity: 18000 J/K, cooling: 1800 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}
  lockup:
    plates: {faces: 4, inner_radius: 190 mm, outer_radius: 230 mm, friction: $friction}
    piston:
      {area: 480 cm^2, pressure: 16 bar, return_force: 4800 N, stroke: 1 mm,
       flow: {units: [°C, l/min], points: [[-30, 4], [0, 9.6], [40, 14.4], [80, 16]]}}
    actuator: {lag: 20 ms}
    thermal: {heat_capacity: 8000 J/K, cooling: 800 W/K}
    limits: {specific_work: 0.8 J/mm^2, temperature: 200 °C}

gearbox:
  control: {inertia_time: 450 ms, downshift: {inertia_time: 550 ms}}
  shift_map:
    minimum_time: 1 s
    reserve: 1.15
    lines:
      - between: [1, 2]
        up: 9.5 km/h    # early, since the engine gains so fast in first that it would meet its governor
        down: {units: ["-", km/h], points: [[0.2, 6], [0.9, 7]]}
      - between: [2, 3]
        up: {units: ["-", km/h], points: [[0.2, 18], [0.9, 22.5]]}
        down: {units: ["-", km/h], points: [[0.2, 14.5], [0.9, 19.5]]}
      - between: [3, 4]
        up: {units: ["-", km/h], points: [[0.2, 31], [0.9, 37.6]]}
        down: {units: ["-", km/h], points: [[0.2, 26], [0.9, 33]]}
  lockup:
    clutch: lockup
    gears: [2, 3, 4]
    close: 1300 rpm
    open: 1000 rpm
    apply: 0.8 s
    release: 0.3 s
