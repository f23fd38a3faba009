# Twenty-one minutes of town, country road and motorway, with the driver and the shift map in charge.
# The speed trace is made up: it is no standard cycle.
#
# Look at where the energy went, and at each clutch's slip work over all its shifts.
gdyn: 1
title: Made-up drive cycle of 21 minutes
include: [library:car_automatic]

shafts:
  engine: {speed: 750 rpm}

components:
  vehicle: {speed: 0}

driver:
  speed: {csv: drive_cycle.csv, column: speed}

run: {duration: 21 min, sample: 100 ms, rtol: 1e-7}
