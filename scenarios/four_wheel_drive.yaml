# A car with both axles driven pulls away with its front wheels on ice. The centre differential has plates
# with a locking value, and a lock that the driver closes after three seconds.
#
# Look at each axle's torque and at the acceleration. With locking=0 the differential is open, and the rear
# gets no more than the front can put down. All data is assumed.
gdyn: 1
title: Four-wheel drive on ice, with a limited-slip differential that locks

parameters:
  locking: 40 %
  ice: 0.12

shafts:
  input: {inertia: 0.05 kg*m^2}
  cage: {inertia: 0.03 kg*m^2}
  front_shaft: {inertia: 0.01 kg*m^2}
  rear_shaft: {inertia: 0.01 kg*m^2}
  front: {inertia: 2.5 kg*m^2}
  rear: {inertia: 2.5 kg*m^2}

components:
  motor:
    type: motor
    shaft: input
    max_torque: 250 N*m
    max_power: 60 kW
    max_speed: 9000 rpm
    throttle: {points: [[0.2 s, 0], [1.5 s, 66 %]]}
  reduction: {type: gear, between: [input, cage], ratio: 2.6, efficiency: 0.98}
  centre:
    type: differential
    carrier: cage
    left: front_shaft
    right: rear_shaft
    teeth: {side: 16, planet: 10}
    locking: {preload: 10 N*m, drive: $locking, capacity: 1500 N*m}
    command: {points: [[3 s, 0], [4.5 s, 1]]}
  front_drive: {type: gear, between: [front_shaft, front], ratio: 3.5, efficiency: 0.97}
  rear_drive: {type: gear, between: [rear_shaft, rear], ratio: 3.5, efficiency: 0.97}
  vehicle:
    type: vehicle
    mass: 1800 kg
    wheel_radius: 0.33 m
    speed: 0
    rolling_resistance: 0.012
    axles:
      - {shaft: front, tyre: {grip: $ice, load_share: 0.52}}
      - {shaft: rear, tyre: {grip: 0.9, load_share: 0.48}}

run: {duration: 5 s}
