# The classic power-on upshift. Clutch E takes the torque from clutch C while the speeds stay as they
# are (the torque phase, with its dip in output torque), then slips to pull the engine down to the
# new ratio (the inertia phase, with its hump).
#
# Try --set overlap=50ms: C lets go too early and the engine flares.
# Try --set overlap=450ms: C and E fight, which is tie-up, and the dip gets deep.
gdyn: 1
title: Eight-speed in a car, 1 to 2 under power
include: [library:petrol, library:8hp, library:car]

parameters:
  overlap: 250 ms    # how long C still has pressure after E starts to get it
  apply: 1.1 s       # the time in which E would reach full pressure

shafts:
  engine: null       # with the converter locked, the engine sits on the gearbox input
  input: {inertia: 0.25 kg*m^2, speed: 2800 rpm}

components:
  engine: {shaft: input, throttle: 65 %}

gearbox:
  start: 1
  shifts:
    - {at: 0.3 s, to: 2, release: 300 ms, apply: $apply, overlap: $overlap}

run: {duration: 1.8 s, start: settled}
