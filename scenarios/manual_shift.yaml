# Clutch out and foot off, second gear synchronized, clutch in and foot down. The drive is interrupted
# meanwhile, and the half shafts ring each time the torque changes.
#
# Look at the disc's speed: the synchronizer pulls it down alone, and the clutch then brings the engine.
gdyn: 1
title: Manual shift from 1 to 2
include: [library:petrol, library:manual, library:car]

shafts:
  engine: null
  input: {inertia: 0.18 kg*m^2, speed: 2800 rpm}

components:
  engine: {shaft: input, throttle: 50 %}

gearbox:
  start: 1
  shifts:
    - {at: 0.4 s, to: 2, release: 300 ms, apply: 900 ms}

run: {duration: 2.5 s, start: settled}
