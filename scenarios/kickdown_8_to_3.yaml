# The pedal goes down in top gear. From 8 to 3 two elements would change at once, so the box goes by
# way of 4. In each step the off-going element slips to let the engine run up, and the oncoming one
# catches it at the new gear's speed and only then takes the torque.
gdyn: 1
title: Kickdown from 8 to 3 in the calibrated car
include: [library:car_calibrated]

components:
  engine: {throttle: {points: [[0.5 s, 20 %], [0.7 s, 100 %]]}}
  vehicle: {speed: 75 km/h}

gearbox:
  start: 8

run: {duration: 2.8 s, start: settled}
