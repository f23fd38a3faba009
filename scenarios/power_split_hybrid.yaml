# A power-split hybrid on the town part of a made-up cycle. The engine is on the carrier, the generator on the
# sun, and the motor on the ring, which drives the wheels. The generator sets the engine's speed, and the motor
# adds what the ring's torque lacks. The engine runs when the power or the battery asks for it.
#
# Look at the consumption, and at the state of charge: what the battery lacks at the end is fuel not yet burnt.
# The 30, 23 and 78 teeth are the Prius's. All else is assumed, the control too.
gdyn: 1
title: Power-split hybrid on a cycle

parameters:
  pedal_torque: 300 N*m           # at the ring, at full pedal
  target: 60 %                    # state of charge
  charging: 150 kW                # more from the engine, per unit of charge below that
  start_power: 9 kW
  stop_power: 3 kW
  engine_torque: 100 N*m          # where it burns least

shafts:
  engine: {inertia: 0.18 kg*m^2, speed: 0}
  sun: {inertia: 0.025 kg*m^2}
  ring: {inertia: 0.06 kg*m^2}
  wheels: {inertia: 3 kg*m^2}

components:
  engine:
    type: engine
    shaft: engine
    full_load: {units: [rpm, N*m], points: [[500, 70], [1200, 105], [4000, 142], [5000, 138]]}
    friction: {units: [rpm, N*m], points: [[0, 8], [5000, 23]]}
    stall_speed: 400 rpm
    start_speed: 800 rpm
    lag: 0.2 s
    fuel:
      map:
        units: [rpm, N*m, g/s]
        grid:
          - ["-", 0, 30, 60, 90, 120, 145]
          - [300, 0.015, 0.067, 0.118, 0.17, 0.222, 0.265]
          - [1000, 0.063, 0.235, 0.407, 0.579, 0.751, 0.894]
          - [2000, 0.16, 0.504, 0.848, 1.192, 1.536, 1.822]
          - [3000, 0.292, 0.808, 1.324, 1.839, 2.355, 2.785]
          - [4000, 0.458, 1.146, 1.834, 2.521, 3.209, 3.782]
          - [5000, 0.659, 1.519, 2.378, 3.238, 4.097, 4.813]
  split: {type: planetary, sun: sun, carrier: engine, ring: ring, teeth: {sun: 30, planet: 23, ring: 78}, efficiency: 0.98}
  generator:
    type: motor
    shaft: sun
    max_torque: 60 N*m
    max_power: 42 kW
    battery: battery
    loss_map:
      units: [rpm, N*m, W]
      grid:
        - ["-", 0, 15, 30, 45, 60]
        - [0, 0, 40, 180, 400, 720]
        - [2500, 50, 180, 390, 690, 1090]
        - [5000, 130, 340, 630, 1010, 1480]
        - [7500, 240, 520, 890, 1350, 1900]
        - [10000, 380, 740, 1180, 1720, 2350]
  motor: {type: motor, shaft: ring, max_torque: 400 N*m, max_power: 60 kW, efficiency: 0.91, battery: battery}
  battery:
    type: battery
    capacity: 6.5 Ah
    voltage: {points: [[0, 195 V], [0.2, 210 V], [0.8, 225 V], [1, 240 V]]}
    resistance: 0.3 ohm
    charge: $target
    auxiliary_power: 300 W
  final_drive: {type: gear, between: [ring, wheels], ratio: 4.1, efficiency: 0.96}
  vehicle:
    {type: vehicle, shaft: wheels, mass: 1450 kg, wheel_radius: 0.31 m, speed: 0, rolling_resistance: 0.009,
     drag_area: 0.58 m^2, brake_torque: 4 kN*m}

driver:
  speed: {csv: drive_cycle.csv, column: speed}
  drives: []
  regenerates: motor

state_machines:
  hybrid:
    outputs:
      # The ring gets 78/30 of the generator's torque, the other way round.
      motor.throttle: >
        (driver.pedal * $pedal_torque + generator.throttle * 60 N*m * 78 / 30)
        / min(400 N*m, 60 kW / max(ring.speed, 1 rpm))
    phases:
      electric:
        outputs: {engine.ignition: 0, engine.throttle: 0, generator.throttle: 0}
        transitions:
          - to: running
            when: >
              elapsed > 3 s and
              driver.pedal * $pedal_torque * ring.speed + $charging * ($target - battery.charge) > $start_power
      running:
        outputs:
          engine.ignition: 1
          engine.throttle: 0.85
          generator.throttle: >
            (max(1100 rpm, (driver.pedal * $pedal_torque * ring.speed + $charging * ($target - battery.charge))
            / $engine_torque) - engine.speed) / (600 rpm)
        transitions:
          - to: electric
            when: >
              elapsed > 5 s and
              driver.pedal * $pedal_torque * ring.speed + $charging * ($target - battery.charge) < $stop_power

run: {duration: 340 s, sample: 100 ms}
