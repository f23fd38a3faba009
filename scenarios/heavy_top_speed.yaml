# From rest to top speed. The driver asks for more than the vehicle can do, so the throttle is full.
# The converter multiplies the torque at the start and locks in second gear; the governor sets the
# top speed.
gdyn: 1
title: 42 t vehicle from rest to top speed
include: [library:heavy_automatic]

shafts:
  engine: {speed: 850 rpm}

components:
  vehicle: {speed: 0}

driver:
  speed: {points: [[2 s, 0], [3 s, 80 km/h]]}

run: {duration: 50 s, sample: 5 ms, start: settled}
