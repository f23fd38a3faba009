# A launch as an automated clutch does it, written as a state machine. The clutch is open until the
# pedal moves. While it slips, a PI loop sets its torque so that the engine holds the launch speed.
# As the car catches up, the slip is led to zero instead, and then the clutch locks.
#
# Change launch_speed or the pedal, and look at the slip work. The clutch and the gains are assumed.
gdyn: 1
title: Launch with slip control
include: [library:petrol, library:car]

parameters:
  pedal: 45 %
  launch_speed: 1600 rpm
  rated: 450 N*m
  gain: 2 N*m*s/rad
  integral_gain: 6 N*m/rad
  closing: 250 rpm               # the slip from which the landing begins
  landing: 0.4 s

shafts:
  engine: {speed: 750 rpm}
  disc: {inertia: 0.02 kg*m^2}

components:
  engine: {throttle: {points: [[0.5 s, 0], [0.8 s, $pedal]]}}
  clutch: {type: clutch, between: [engine, disc], capacity: $rated}
  first_gear: {type: gear, between: [disc, output], ratio: 3.6, efficiency: 0.98}
  vehicle: {speed: 0}

state_machines:
  launch:
    outputs: {vehicle.brake: 0}
    phases:
      wait:
        outputs: {clutch.command: 0, vehicle.brake: 30 %}
        transitions:
          - {to: slip, when: engine.throttle > 2 %}
      slip:
        outputs:
          # The engine's torque is passed on, more of it the nearer the engine is to its speed.
          clutch.command: >
            max(0, engine.torque + $gain * (engine.speed - $launch_speed)
            + $integral_gain * integral(max(engine.speed - $launch_speed, -50 rpm))) / $rated
        transitions:
          - {to: land, when: clutch.slip < $closing}
      land:
        outputs:
          clutch.command: >
            at_entry(clutch.command)
            + 2 * $gain * (clutch.slip - $closing * (1 - elapsed / $landing)) / $rated
        transitions:
          - {to: lock, when: clutch.state == stuck}
      lock:
        outputs:
          clutch.command: at_entry(clutch.command) + elapsed / (0.3 s)

run: {duration: 4 s, start: settled}
