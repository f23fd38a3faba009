# A laden car starts on 20 % with too much throttle and a slow foot on the clutch. The brake holds it
# until the clutch does. The slip heats the clutch past the limit that is set here.
#
# Look at the clutch's temperature and slip work.
gdyn: 1
title: Hill start that heats the clutch
include: [library:petrol, library:manual, library:car]

shafts:
  engine: null
  input: {inertia: 0.18 kg*m^2, speed: 1500 rpm}

components:
  engine: {shaft: input, throttle: {points: [[0, 15 %], [1.5 s, 56 %], [4 s, 56 %], [5 s, 70 %]]}}
  clutch:
    command: {points: [[0.3 s, 0], [1.5 s, 0.36], [4 s, 0.38], [6 s, 0.5], [7 s, 1]]}
    limits: {temperature: 120 °C}
  S1: {command: 1}
  vehicle: {mass: 2100 kg, speed: 0, grade: 20 %, brake: {points: [[1.1 s, 50 %], [1.5 s, 0]]}}

gearbox: null    # the foot works the clutch here, and first gear stays in

run: {duration: 8 s, start: settled}
