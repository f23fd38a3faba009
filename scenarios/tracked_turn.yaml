# A tracked vehicle turns left in third gear. The lever opens L3 on the inner side, and L4 then slips: the
# radius lies between straight and the fixed one. Once L4 holds, that side is in second gear, and the outer
# track runs on gauge/(1 - 3.49/4.40) = 13 m.
#
# Look at the path, at L4's slip work, and at the power that the inner track brings back from the ground
# through its box. With lever=5% L4 never holds. All data is assumed.
gdyn: 1
title: T-64A-like vehicle turns by its friction elements
include: [library:side_gearboxes]

parameters:
  lever: 30 %                     # L4's command at the end of the pull

shafts:
  engine: {speed: 2400 rpm}

components:
  engine: {throttle: {points: [[1 s, 25 %], [3 s, 75 %], [7 s, 75 %], [7.5 s, 25 %]]}}
  L3: {command: {points: [[1 s, 1], [1.2 s, 0], [7.2 s, 0], [8 s, 1]]}}
  L4: {command: {points: [[1.2 s, 0], [4.5 s, $lever], [7 s, $lever], [7.2 s, 0]]}}

gearbox: {start: 3}

run: {duration: 9 s, start: settled}
