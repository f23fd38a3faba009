# The dual-clutch car brakes to a stop and drives off again. It shifts down with the next gear
# preselected, opens its clutch before the engine would stall, and launches on the slipping clutch.
gdyn: 1
title: A stop and a launch in the dual-clutch car
include: [library:car_dual_clutch]

components:
  engine: {throttle: {points: [[7 s, 0], [7.4 s, 40 %]]}}
  vehicle:
    speed: 40 km/h
    brake: {points: [[0.5 s, 0], [1 s, 22 %], [6.5 s, 22 %], [7 s, 0]]}

gearbox:
  start: 3

run: {duration: 14 s, start: settled}
