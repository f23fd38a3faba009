# Run with `gdyn sweep`. With too little overlap the engine flares; with too much the clutches tie
# up. The valley between them moves to longer overlaps as the apply gets slower.
gdyn: 1
title: Overlap against apply time, eight-speed 1 to 2
include: [library:petrol, library:8hp, library:car]

parameters:
  overlap: 250 ms
  apply: 1.1 s

shafts:
  engine: null
  input: {inertia: 0.25 kg*m^2, speed: 2800 rpm}

components:
  engine: {shaft: input, throttle: 65 %}

gearbox:
  start: 1
  shifts:
    - {at: 0.3 s, to: 2, release: 300 ms, apply: $apply, overlap: $overlap}

run: {duration: 2 s, start: settled}

sweep:
  vary:
    overlap: "0 ms : 500 ms : 26"
    apply: "400 ms : 1400 ms : 21"
