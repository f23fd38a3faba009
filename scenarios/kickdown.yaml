# The pedal goes down in fourth and the box drops to third. The order is the reverse of an upshift:
# first the off-going clutch D slips to let the engine run up (the inertia phase), and only then does
# the oncoming clutch C take the torque.
gdyn: 1
title: Kickdown from 4 to 3
include: [library:petrol, library:converter, library:8hp, library:car]

components:
  engine: {throttle: {points: [[0.3 s, 25 %], [0.5 s, 100 %]]}}
  lockup: {command: 1}
  vehicle: {speed: 75 km/h}

gearbox:
  start: 4
  shifts:
    - at: 0.8 s
      to: 3
      offgoing:
        D: {hold: {level: 0.22, time: 20 ms}, ramp: {level: 0.1, time: 250 ms}, final: 1 s}
      oncoming:
        C: {delay: 2 s}    # slip control brings it in as soon as the speeds meet
      slip_control: {element: offgoing, duration: 400 ms, gain: 0.3, integral_gain: 1.5, final: 150 ms}

run: {duration: 2 s, start: settled}
