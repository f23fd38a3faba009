# The 9HP changes between 4 and 5 with a dog. Up, clutch B takes the torque until dog F is unloaded
# and comes out. Down, B slips to lead the engine to the speed at which F drops in.
#
# Try --set throttle=0: now the engine must unload the dog, and blip for it.
gdyn: 1
title: The 9HP from 4 to 5 and back, under load
include: [library:petrol, library:converter, library:9hp, library:car]

parameters:
  throttle: 60 %

components:
  engine: {throttle: $throttle}
  lockup: {command: 1}
  vehicle: {speed: 80 km/h}

gearbox:
  start: 4
  shifts:
    - {at: 0.4 s, to: 5}
    - {at: 2 s, to: 4}

run: {duration: 3.8 s, start: settled}
