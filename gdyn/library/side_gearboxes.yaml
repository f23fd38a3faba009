# A whole power train. Add a throttle and a run. It has no converter and no main clutch: a seven-speed box
# stands on each side, with the elements L1 to L6 and R1 to R6. To turn, give the inner side's elements their
# own commands and put it one gear down, or from first gear brake it with 4 and 5. The gearbox's output is
# the right side, so its output torque is that of one side.
#
# Assumed: everything, so this is not the real vehicle. No source was at hand even for the ratios 8.17, 4.40,
#   3.49, 2.79, 2.03, 1.47, 1 and -14.3, the 515 kW, the 38 t or the tracks. The layout was made to give them.
gdyn: 1
title: T-64A-like power train with two side gearboxes

shafts:
  engine: {inertia: 3 kg*m^2}
  input: {inertia: 0.6 kg*m^2}   # of both boxes
  left_r1: {inertia: 0.12 kg*m^2}
  left_r2: {inertia: 0.15 kg*m^2}      # carrier 1 and ring 2
  left_range: {inertia: 0.3 kg*m^2}    # carriers 2 and 3, and ring 4
  left_r3: {inertia: 0.12 kg*m^2}
  left_s4: {inertia: 0.1 kg*m^2}
  left: {inertia: 0.5 kg*m^2}
  left_axle: {inertia: 3 kg*m^2}
  left_sprocket: {inertia: 200 kg*m^2}   # with the track and road wheels
  right_r1: {inertia: 0.12 kg*m^2}
  right_r2: {inertia: 0.15 kg*m^2}      # carrier 1 and ring 2
  right_range: {inertia: 0.3 kg*m^2}    # carriers 2 and 3, and ring 4
  right_r3: {inertia: 0.12 kg*m^2}
  right_s4: {inertia: 0.1 kg*m^2}
  right: {inertia: 0.5 kg*m^2}
  right_axle: {inertia: 3 kg*m^2}
  right_sprocket: {inertia: 200 kg*m^2}   # with the track and road wheels

components:
  engine:
    type: engine
    shaft: engine
    full_load:
      units: [rpm, N*m]
      points: [[500, 900], [900, 1450], [1500, 1830], [2050, 1920], [2800, 1756], [3200, 1550]]
    friction:
      units: [rpm, N*m]
      points: [[0, 120], [900, 170], [3200, 455]]
    stall_speed: 450 rpm
    idle: {speed: 900 rpm, droop: 150 rpm}
    governor: {speed: 2800 rpm, droop: 180 rpm}
    lag: 100 ms
  coupling: {type: spring, between: [engine, input], stiffness: 60 kN*m/rad, damping: 250 N*m*s/rad}

  LP1: {type: planetary, sun: input, carrier: left_r2, ring: left_r1, teeth: {sun: 22, ring: 54}, efficiency: 0.975}
  LP2: {type: planetary, sun: input, carrier: left_range, ring: left_r2, teeth: {sun: 30, ring: 60}, efficiency: 0.975}
  LP3: {type: planetary, sun: input, carrier: left_range, ring: left_r3, teeth: {sun: 21, ring: 96}, efficiency: 0.975}
  LP4: {type: planetary, sun: left_s4, carrier: left, ring: left_range, teeth: {sun: 35, ring: 75}, efficiency: 0.975}
  L1: {type: brake, shaft: left_r1, capacity: 3.5 kN*m, drag: {viscous: 0.005}}
  L2: {type: clutch, between: [input, left_r2], capacity: 2.5 kN*m, drag: {viscous: 0.005}}
  L3: {type: clutch, between: [left_r3, left_s4], capacity: 6.5 kN*m, drag: {viscous: 0.005}}
  L4: {type: brake, shaft: left_s4, capacity: 10 kN*m, drag: {viscous: 0.005}}
  L5: {type: brake, shaft: left_range, capacity: 24 kN*m, drag: {viscous: 0.005}}
  L6: {type: brake, shaft: left_r2, capacity: 8 kN*m, drag: {viscous: 0.005}}
  left_final: {type: gear, between: [left, left_axle], ratio: 5.45, efficiency: 0.97}
  left_track: {type: spring, between: [left_axle, left_sprocket], stiffness: 450 kN*m/rad, damping: 15 kN*m*s/rad}

  RP1: {type: planetary, sun: input, carrier: right_r2, ring: right_r1, teeth: {sun: 22, ring: 54}, efficiency: 0.975}
  RP2: {type: planetary, sun: input, carrier: right_range, ring: right_r2, teeth: {sun: 30, ring: 60}, efficiency: 0.975}
  RP3: {type: planetary, sun: input, carrier: right_range, ring: right_r3, teeth: {sun: 21, ring: 96}, efficiency: 0.975}
  RP4: {type: planetary, sun: right_s4, carrier: right, ring: right_range, teeth: {sun: 35, ring: 75}, efficiency: 0.975}
  R1: {type: brake, shaft: right_r1, capacity: 3.5 kN*m, drag: {viscous: 0.005}}
  R2: {type: clutch, between: [input, right_r2], capacity: 2.5 kN*m, drag: {viscous: 0.005}}
  R3: {type: clutch, between: [right_r3, right_s4], capacity: 6.5 kN*m, drag: {viscous: 0.005}}
  R4: {type: brake, shaft: right_s4, capacity: 10 kN*m, drag: {viscous: 0.005}}
  R5: {type: brake, shaft: right_range, capacity: 24 kN*m, drag: {viscous: 0.005}}
  R6: {type: brake, shaft: right_r2, capacity: 8 kN*m, drag: {viscous: 0.005}}
  right_final: {type: gear, between: [right, right_axle], ratio: 5.45, efficiency: 0.97}
  right_track: {type: spring, between: [right_axle, right_sprocket], stiffness: 450 kN*m/rad, damping: 15 kN*m*s/rad}

  vehicle:
    type: tracked_vehicle
    left: left_sprocket
    right: right_sprocket
    mass: 38 t
    yaw_inertia: 130000 kg*m^2
    sprocket_radius: 0.315 m
    gauge: 2.7 m
    contact_length: 4.2 m
    rolling_resistance: 0.05
    max_turning_resistance: 0.6
    drag_area: 6 m^2
    brake_torque: 65 kN*m

gearbox:
  input: input
  output: right
  gears:
    1: [L3, L4, R3, R4]
    2: [L4, L6, R4, R6]
    3: [L3, L6, R3, R6]
    4: [L1, L4, R1, R4]
    5: [L1, L3, R1, R3]
    6: [L2, L4, R2, R4]
    7: [L2, L3, R2, R3]
    R: [L3, L5, R3, R5]
    N: [L4, R4]
