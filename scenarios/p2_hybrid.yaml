# A P2 hybrid drives on its motor in third gear. When the driver asks for more, K0 cranks the engine while the
# motor makes up for what that takes. The engine fires, runs up to the motor's speed with K0 open, and joins.
# At the end it is switched off again, and the motor does the braking.
#
# Look at the output torque during the start, and try compensation=0. All data is assumed.
gdyn: 1
title: P2 hybrid starts its engine while driving
include: [library:petrol, library:8hp, library:car]

parameters:
  cranking: 90 N*m
  compensation: 1                 # the share of K0's torque that the motor adds
  rated: 450 N*m                  # of K0
  pedal_torque: 300 N*m           # at the input, at full pedal

shafts:
  engine: {speed: 0}
  input: {inertia: 0.11 kg*m^2}   # with the rotor

components:
  engine:
    start_speed: 500 rpm
    fuel:
      map:
        units: [rpm, N*m, g/s]
        grid:
          - ["-", 0, 40, 100, 180, 260, 330]
          - [300, 0.031, 0.106, 0.219, 0.369, 0.525, 0.678]
          - [1000, 0.131, 0.381, 0.756, 1.255, 1.775, 2.287]
          - [2000, 0.337, 0.837, 1.586, 2.585, 3.625, 4.649]
          - [3500, 0.787, 1.661, 2.972, 4.721, 6.54, 8.332]
          - [5000, 1.405, 2.654, 4.527, 7.025, 9.624, 12.183]
          - [6500, 2.192, 3.815, 6.251, 9.498, 12.876, 16.204]
  K0: {type: clutch, between: [engine, input], capacity: $rated}
  motor:
    type: motor
    shaft: input
    max_torque: 250 N*m
    max_power: 70 kW
    lag: 10 ms
    battery: battery
    loss_map:
      units: [rpm, N*m, W]
      grid:
        - ["-", 0, 50, 100, 175, 250]
        - [0, 0, 100, 400, 1220, 2500]
        - [1500, 80, 330, 790, 1850, 3360]
        - [3000, 160, 580, 1190, 2490, 4230]
        - [4500, 260, 830, 1600, 3130, 5110]
        - [6500, 400, 1180, 2160, 4010, 6300]
  battery:
    type: battery
    capacity: 26 Ah
    voltage: {points: [[0, 300 V], [0.1, 335 V], [0.9, 385 V], [1, 400 V]]}
    resistance: 0.12 ohm
    charge: 60 %
  vehicle: {speed: 30 km/h}

gearbox: {start: 3}

driver:
  speed: {units: [s, km/h], points: [[1.5, 30], [3, 33], [9, 62], [11, 62], [17, 30]]}
  drives: []
  regenerates: motor

state_machines:
  hybrid:
    outputs:
      K0.command: 0
      engine.ignition: 1
      engine.throttle: 0
      motor.throttle: driver.pedal * $pedal_torque / (250 N*m)
    phases:
      electric:
        outputs: {engine.ignition: 0}
        transitions:
          - {to: crank, when: driver.pedal > 30 %}
      crank:
        outputs:
          K0.command: $cranking / $rated * min(elapsed / (50 ms), 1)
          motor.throttle: (driver.pedal * $pedal_torque + $compensation * K0.command * $rated) / (250 N*m)
        transitions:
          - {to: run_up, when: engine.state == running}
      run_up:
        outputs:
          K0.command: at_entry(K0.command) * max(1 - elapsed / (50 ms), 0)
          engine.throttle: 0.1 + (input.speed + 50 rpm - engine.speed) / (1800 rpm)
          motor.throttle: (driver.pedal * $pedal_torque + $compensation * K0.command * $rated) / (250 N*m)
        transitions:
          - {to: join, when: K0.slip > 0}
      join:
        outputs:
          K0.command: elapsed / (0.8 s)
          engine.throttle: 0.07 + driver.pedal * elapsed / (0.8 s)
          motor.throttle: driver.pedal * $pedal_torque * (1 - elapsed / (0.8 s)) / (250 N*m)
        transitions:
          - {to: engine, when: elapsed > 0.8 s}
      engine:
        outputs: {K0.command: 1, engine.throttle: 0.07 + driver.pedal, motor.throttle: 0}
        transitions:
          - {to: electric, when: driver.pedal < 1 %}

run: {duration: 17 s, sample: 5 ms, start: settled}
