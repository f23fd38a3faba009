# Shaft to connect: engine.
#
# Published of the MB 838 CaM 500: 610 kW at 2200 rpm.
# Assumed: the rest of the torque curve (2860 N·m near 1500 rpm), friction, idle, governor, lag and inertia.
gdyn: 1
title: Ten-cylinder diesel, 610 kW

shafts:
  engine: {inertia: 4.5 kg*m^2}    # with the converter's pump

components:
  engine:
    type: engine
    shaft: engine
    full_load:
      units: [rpm, N*m]
      points: [[500, 1300], [850, 2100], [1200, 2700], [1500, 2860], [1800, 2810], [2200, 2648], [2400, 2500]]
    friction:
      units: [rpm, N*m]
      points: [[0, 150], [850, 220], [2400, 520]]
    stall_speed: 400 rpm
    idle: {speed: 850 rpm, droop: 150 rpm}
    governor: {speed: 2200 rpm, droop: 150 rpm}
    lag: 100 ms
