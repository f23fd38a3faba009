"""Bounds on the input, set well above real use, so that a slip is refused before it costs."""

SCENARIO_BYTES = 1_000_000
TABLE_BYTES = 500_000_000  # of a workbook or recording, also once unpacked
WORKBOOK_CELLS = 50_000_000  # with the empty ones between those that are filled
LINE_CHARACTERS = 10_000_000
MAP_POINTS = 20_000
NESTING = 30
SCENARIO_VALUES = 200_000  # after aliases are expanded
INCLUDE_DEPTH = 10
INCLUDED_FILES = 100
EXPRESSION_CHARACTERS = 500
FORMULA_CHARACTERS = 1000
STATE_MACHINES = 50
PHASES = 64  # of one machine
TRANSITIONS = 200  # of one machine
SHAFTS = 500
COMPONENTS = 1500
SAMPLES = 10_000_000
SAMPLED_VALUES = 300_000_000  # samples times signals: 2.4 GB
EVENTS = 1_000_000
STEPS = 20_000_000
SWEEP_RUNS = 10_000_000
SHEET_RUNS = 5000
