# Second gear is preselected while first drives: its synchronizer slows the idle shaft against the
# open clutch's drag. Then the clutches hand over under load, and third gear is preselected in turn.
#
# Look at the shafts odd and even, and at the table of synchronizers with their second bumps.
gdyn: 1
title: Dual-clutch preselection and upshift
include: [library:petrol, library:dual_clutch, library:car]

shafts:
  engine: null
  input: {inertia: 0.22 kg*m^2, speed: 2500 rpm}
  even: {speed: 2500 rpm}    # dragged along by its open clutch

components:
  engine: {shaft: input, throttle: 60 %}

gearbox:
  start: 1
  shifts:
    - {at: 0.2 s, preselect: 2}
    - {at: 0.7 s, to: 2, release: 250 ms, apply: 650 ms, overlap: 200 ms, torque_reduction: 30 %}
    - {at: 1.6 s, preselect: 3}

run: {duration: 2.2 s, start: settled}
