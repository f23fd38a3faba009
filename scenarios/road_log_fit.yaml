# From a road log to a model of a six-speed. The log beside this file is simulated, with noise and
# delays added. It is no measurement: put your own in its place.
#
#   gdyn fit road_log_fit.yaml                          (add --log FILE for a log of your own)
#   gdyn tune road_log_fit_fitted.yaml                  (a better 1 to 2 for the fitted gearbox)
#
# Down to "fit" this is an ordinary scenario, of one upshift. Its values are assumed, in view of a
# real log from the repository iszekeres/na-powertrain-pipeline, which also gave the converter's curve.
gdyn: 1
title: A 6L80 and its road log
include: [library:6l80]

parameters:
  engine_inertia: 0.3 kg*m^2    # with the converter's pump and oil
  converter_size: 0.9
  friction_B: 0.11
  friction_C: 0.11
  friction_E: 0.13
  friction_rise: 1.1            # at 20 m/s of sliding, over that at rest
  kiss_B: 35 psi
  kiss_C: 13 psi
  kiss_E: 30 psi
  kiss_lockup: 18 psi
  stroke_B: 0.4 mm
  stroke_C: 0.4 mm
  give_B: 4 mm                  # of the cushion. It sets how fast the torque builds up
  give_C: 3 mm
  give_E: 3 mm
  balance_B: 80 %               # of the centrifugal head
  orifice: 6 l/min
  supply: 3 l/min               # the most that a valve lets in, at 50 psi of line pressure command
  line_share: 80 %              # the part of that which goes with the command
  lag: 50 ms
  # Of the log
  torque_offset: 0 N*m
  pressure_delay: 20 ms
  speed_delay: 50 ms
  speed_offset: 0 rpm           # of the output. A logger may round the road speed down
  # Of the upshift below
  fill: 24 psi
  fill_time: 300 ms
  apply: 40 psi
  apply_time: 500 ms

shafts:
  engine: {inertia: $engine_inertia}
  input: {inertia: 0.1 kg*m^2}    # with the turbine

components:
  engine: {type: torque, shaft: engine, torque: 150 N*m}
  converter:
    type: torque_converter
    between: [engine, input]
    slip: 110 rpm
    reference_speed: 1000 rpm
    pump_torque:
      points: [[0, 59], [0.6, 57], [0.75, 52], [0.88, 44], [0.945, 28], [0.972, 15], [1, 0], [1.15, -30], [2, -120]]
      scale: $converter_size
    torque_ratio: {points: [[0, 1.9], [0.88, 1], [1, 1]]}
  lockup:
    type: clutch
    between: [engine, input]
    plates: {faces: 1, inner_radius: 125 mm, outer_radius: 145 mm, friction: 0.11}
    piston: {area: 600 cm^2, pressure: 10 bar, return_force: 600 cm^2 * $kiss_lockup}
    actuator: {lag: $lag}
  B:
    plates: {friction: {points: [[0, $friction_B], [20 m/s, $friction_B * $friction_rise]]}}
    piston:
      return_force: 150 cm^2 * $kiss_B
      stroke: $stroke_B
      flow: $orifice
      flow_limit: $supply
      cushion: {travel: $give_B, force: 150 cm^2 * 38 psi}
      centrifugal: {shaft: c1, inner_radius: 40 mm, outer_radius: 80 mm, balance: $balance_B}
    actuator: {lag: $lag}
  C:
    plates: {friction: {points: [[0, $friction_C], [20 m/s, $friction_C * $friction_rise]]}}
    piston:
      return_force: 120 cm^2 * $kiss_C
      stroke: $stroke_C
      flow: $orifice
      flow_limit: $supply
      cushion: {travel: $give_C, force: 120 cm^2 * 38 psi}
    actuator: {lag: $lag}
  E:
    plates: {friction: {points: [[0, $friction_E], [20 m/s, $friction_E * $friction_rise]]}}
    piston:
      return_force: 130 cm^2 * $kiss_E
      stroke: 0.4 mm
      flow: $orifice
      flow_limit: $supply
      cushion: {travel: $give_E, force: 130 cm^2 * 38 psi}
    actuator: {lag: $lag}
  vehicle:
    type: vehicle
    shaft: output
    mass: 2650 kg
    wheel_radius: 0.409 m / 3.08    # with the final drive
    rolling_resistance: 0.012
    speed: 30 km/h

gearbox:
  shifts:
    - at: 0.2 s
      to: 2
      oncoming:
        C: {fill: {level: $fill, time: $fill_time}, ramp: {level: $apply, time: $apply_time}, final: 8 s}

run: {duration: 2.2 s}

tune:
  vary:
    fill: "15 psi : 45 psi"
    fill_time: "100 ms : 600 ms"
    apply: "15 psi : 70 psi"
    apply_time: "200 ms : 1.2 s"
  minimize: [peak_jerk]
  limits: [duration <= 1.2 s]
  runs: 1000

fit:
  log: {file: road_log_fit.csv}
  columns:
    vehicle_speed: {unit: mph, scale: 32.13 rpm/mph, offset: $speed_offset, delay: $speed_delay, smooth: 0.2 s}
    trans_engine_torque_nm: {offset: $torque_offset}
    tcc_slip_rpm: {weight: 0.15}
    tcc_line_pressure: {unit: psi, delay: $pressure_delay}
    pcs1_cmd_pressure:
      unit: psi
      scale: $supply * $line_share / (50 psi)
      offset: $supply * (1 - $line_share)
      delay: $pressure_delay
    pcs2_cmd_pressure: {unit: psi, delay: $pressure_delay}
    pcs3_cmd_pressure: {unit: psi, delay: $pressure_delay}
    pcs4_cmd_pressure: {unit: psi, delay: $pressure_delay}
    pcs5_cmd_pressure: {unit: psi, delay: $pressure_delay}
  set:    # the log gives the road speed and the pressures
    gearbox.shifts: null
    components.vehicle: null
    components.road: {type: speed, shaft: output}
    run.rtol: 1e-5
  drive:
    components.road.speed: vehicle_speed
    components.engine.torque: trans_engine_torque_nm
    components.converter.slip: tcc_slip_rpm    # only at the start of a window
    components.lockup.pressure: tcc_line_pressure
    components.A.pressure: pcs5_cmd_pressure
    components.B.pressure: pcs2_cmd_pressure
    components.C.pressure: pcs4_cmd_pressure
    components.E.pressure: pcs3_cmd_pressure
    components.B.piston.flow_limit: pcs1_cmd_pressure
    components.C.piston.flow_limit: pcs1_cmd_pressure
    components.E.piston.flow_limit: pcs1_cmd_pressure
  compare:
    turbine_rpm: input/speed
    tcc_slip_rpm: converter/slip
  shifts: {gear: trans_gear_actual, input: turbine_rpm, output: vehicle_speed}
  vary:
    engine_inertia: "0.1 kg*m^2 : 0.6 kg*m^2"
    converter_size: "0.5 : 1.6"
    friction_B: "0.04 : 0.3"
    friction_C: "0.04 : 0.3"
    friction_E: "0.04 : 0.4"
    friction_rise: "0.6 : 2"
    kiss_B: "15 psi : 50 psi"
    kiss_C: "4 psi : 30 psi"
    kiss_E: "15 psi : 50 psi"
    kiss_lockup: "5 psi : 30 psi"
    stroke_B: "0.1 mm : 2 mm"
    stroke_C: "0.1 mm : 2 mm"
    give_B: "1 mm : 12 mm"
    give_C: "1 mm : 12 mm"
    give_E: "1 mm : 12 mm"
    balance_B: "0 % : 100 %"
    orifice: "2 l/min : 15 l/min"
    line_share: "0 % : 98 %"
    lag: "15 ms : 200 ms"
    torque_offset: "-40 N*m : 40 N*m"
    pressure_delay: "-80 ms : 100 ms"
    speed_delay: "-50 ms : 150 ms"
    speed_offset: "-30 rpm : 30 rpm"
