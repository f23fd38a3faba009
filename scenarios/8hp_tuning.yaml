# Run with `gdyn tune`: the least jerk, without flare and with the slip work in bounds. A slow apply
# is smooth but heats the clutch, so the search ends against the limit on slip work.
#
# For the whole trade-off: gdyn tune 8hp_tuning.yaml --minimize peak_jerk --minimize slip_work
gdyn: 1
title: Tuning the eight-speed's 1 to 2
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

run: {duration: 2.8 s, start: settled}

tune:
  vary:
    overlap: "0 ms : 900 ms"
    apply: "300 ms : 4 s"
  minimize: [peak_jerk]
  limits: [slip_work <= 15 kJ, flare <= 0]
  runs: 1000
