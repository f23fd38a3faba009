# A plant for a controller of your own: an eight-speed with pistons, under power in first gear.
# Nothing here shifts. Release C and apply E for second gear, from Python or from another tool:
#   gdyn fmu plant.yaml --input C.pressure --input E.pressure --input gearbox.gear --output shafts/input/speed
#
# gearbox.gear only says which shift to measure, as long as its elements are set from outside.
gdyn: 1
title: An eight-speed for your own controller
include: [library:petrol, library:8hp_pistons, library:car]

parameters:
  throttle: 50 %
  oil: 80 °C

oil: {temperature: $oil}

shafts:
  engine: null       # with the converter locked, the engine sits on the gearbox input
  input: {inertia: 0.25 kg*m^2, speed: 2400 rpm}

components:
  engine: {shaft: input, throttle: $throttle}

gearbox: {start: 1}

run: {duration: 1.5 s, start: settled}
