# From neutral to drive at idle, with the foot on the brake. Clutch C stops the turbine, and the
# converter's stall torque winds up the half shafts. The car stands dead still until the brake is
# released at 2.5 s, and then creeps off.
gdyn: 1
title: Garage shift, then creep
include: [library:petrol, library:converter, library:8hp, library:car]

shafts:
  engine: {speed: 750 rpm}

components:
  vehicle: {speed: 0, brake: {points: [[2.5 s, 30 %], [2.8 s, 0]]}}

gearbox:
  start: N
  shifts:
    - at: 0.5 s
      to: 1
      oncoming:
        C: {ramp: {level: 0.12, time: 700 ms}, final: 200 ms}

run: {duration: 5 s}
