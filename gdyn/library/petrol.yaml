# Shaft to connect: engine.
#
# Assumed: everything. It is a typical turbocharged two-litre engine, not a product.
gdyn: 1
title: Petrol engine, 320 N·m and 165 kW

shafts:
  engine: {inertia: 0.18 kg*m^2}   # with the flywheel or the converter's pump

components:
  engine:
    type: engine
    shaft: engine
    full_load:
      units: [rpm, N*m]
      points: [[400, 90], [1000, 200], [1600, 310], [2000, 320], [4500, 320], [5500, 286], [6500, 230]]
    friction:
      units: [rpm, N*m]
      points: [[0, 15], [1000, 18], [6500, 55]]
    stall_speed: 350 rpm
    idle: {speed: 750 rpm, droop: 200 rpm}
    governor: {speed: 6300 rpm, droop: 250 rpm}
    lag: 50 ms
