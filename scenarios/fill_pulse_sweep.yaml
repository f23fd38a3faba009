# How high and how long should the fill pulse be? Run it with gdyn sweep, and gdyn report the result.
#
# Too little, and the piston of E is still on its way when C lets go: the engine flares. Too much, and
# it strikes the plates under the pulse's pressure: a bump, and tie-up. The valley between is narrow.
gdyn: 1
title: The fill pulse of a 1 to 2 upshift
include: [library:petrol, library:8hp_pistons, library:car]

parameters:
  pulse: 4 bar
  pulse_time: 65 ms

shafts:
  engine: null       # with the converter locked, the engine sits on the gearbox input
  input: {inertia: 0.25 kg*m^2, speed: 2000 rpm}

components:
  engine: {shaft: input, throttle: 40 %}

gearbox:
  start: 1
  shifts:
    - at: 0.3 s
      to: 2
      oncoming:
        E:
          fill: {level: $pulse, time: $pulse_time}
          hold: {level: 1.02 bar, time: 160 ms - $pulse_time}
          ramp: {level: 2.7 bar, time: 150 ms}
          final: 60 s    # all but level, so that the speed changes steadily
      offgoing:
        C: {hold: {level: 3.1 bar, time: 160 ms}, ramp: {level: 1 bar, time: 150 ms}}

run: {duration: 1.8 s, start: settled}

sweep:
  vary:
    pulse: "2 bar : 7 bar : 21"
    pulse_time: "10 ms : 150 ms : 29"
