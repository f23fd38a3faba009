# Run with `gdyn sweep`. The calibrated shift of power_on_upshift, as it would come off the production
# line. A piston that fills late lets the engine flare; friction moves the tie-up and the jerk.
# The clutch data and their scatter are assumed.
gdyn: 1
title: Tolerance study on friction and fill time
include: [library:petrol, library:converter, library:8hp, library:car]

parameters:
  friction: 0.12
  fill_time: 80 ms

shafts:
  input: {speed: 3500 rpm}

components:
  engine: {throttle: 80 %}
  lockup: {command: 1}
  C: {actuator: {lag: 20 ms}}
  E:
    plates: {faces: 10, inner_radius: 62 mm, outer_radius: 78 mm, friction: $friction}
    piston: {area: 60 cm^2, pressure: 12 bar, return_force: 600 N}
    actuator: {fill_time: $fill_time, lag: 20 ms}
    thermal: {heat_capacity: 350 J/K, cooling: 40 W/K, oil_temperature: 90 °C}
    limits: {specific_work: 0.6 J/mm^2, specific_power: 1.5 W/mm^2, temperature: 200 °C}

gearbox:
  start: 1
  shifts:
    - at: 0.3 s
      to: 2
      oncoming:
        E:
          fill: {level: 0.3, time: 80 ms}
          hold: {level: 0.1, time: 40 ms}
          ramp: {level: 0.42, time: 220 ms}
          final: 1 s
      offgoing:
        C: {hold: {level: 0.48, time: 110 ms}, final: 200 ms}
      slip_control: {duration: 350 ms, gain: 0.5, integral_gain: 3}
      torque_reduction: 30 %

run: {duration: 1.8 s, start: settled}

sweep:
  samples: 500
  seed: 1
  vary:
    friction: 0.12 ± 0.01     # a mean and a standard deviation
    fill_time: "50 ms : 280 ms"
