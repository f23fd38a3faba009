"""From a log to a replay and a comparison, on the command line."""

import re

from tests.support import SCENARIOS, command, write


def test_the_table_command_says_what_it_understood(tmp_path):
    text = "Rig 3\n#,Zeit,n [1/min],Gang,M\n"
    text += "1,9:00:00,900,N,0\n2,9:00:02,,D,n/a\n3,9:00:03,950,D,1\nEnd\n"
    done = command("table", write(tmp_path, text, "rig.csv"), "--plot", cwd=tmp_path)
    for row in (
        r"#\s+3\s+counts the rows",
        r"n\s+1/min\s+Zeit\s+0 to 3 s\s+2\s+900 to 950",
        r"Gang\s+Zeit\s+0 to 3 s\s+3\s+N, D",
        r"M\s+3\s+refused at line 4",
        r"1\s+preamble\s+Rig 3\s+6\s+trailer\s+End",
    ):
        assert re.search(row, done.stdout), done.stdout
    assert (tmp_path / "rig_columns.png").read_bytes().startswith(b"\x89PNG")
    assert command("table", "rig.csv", "torque", cwd=tmp_path).returncode == 2


def test_the_starter_replays_its_log_and_is_compared_with_it(tmp_path):
    command("new", "log_replay", cwd=tmp_path)
    checked = command("check", "log_replay.yaml", cwd=tmp_path).stdout
    assert 'road.speed: log_replay.csv: "Output speed" [rpm] over "Time", 241 samples' in checked
    errors = []
    for apply in ("0.9s", "1.5s"):
        command("run", "log_replay.yaml", "--set", f"apply={apply}", cwd=tmp_path)
        compare = "compare", "log_replay.h5", "log_replay.csv", "--map", "turbine speed=input/speed"
        printed = command(*compare, "-o", "c.svg", cwd=tmp_path).stdout
        assert "-1.0000 s was added" in printed
        errors.append(float(re.search(r"input/speed\s+rpm\s+\S+\s+(\S+)", printed)[1]))
    # The log was made with 1.5 s, which leaves under 1 % of the speed's range of 2600 rpm.
    assert errors[1] < min(26, errors[0] / 2)


def test_a_route_and_a_grid_are_not_taken_for_logs(tmp_path):
    printed = command("table", SCENARIOS / "hill_route.csv", cwd=tmp_path).stdout
    assert re.search(r"stop\s+s\s+distance\s+0 to 2000", printed)
    grid = write(tmp_path, "n [rpm] \\ pedal [%],0,100\n1000,-20,200\n3000,-40,300\n", "map.csv")
    assert re.search(r"across\s+2\s+0 to 100", command("table", grid, cwd=tmp_path).stdout)


def test_compare_reads_gear_codes_as_the_run_did(tmp_path):
    command("new", "log_replay", cwd=tmp_path)
    log, scenario = tmp_path / "log_replay.csv", tmp_path / "log_replay.yaml"
    log.write_text(re.sub(r"(?m),1$", ",Low", log.read_text()))
    text = scenario.read_text("utf-8").replace("column: Gear,", "column: Gear, names: {low: 1},")
    scenario.write_text(text, "utf-8")
    command("run", scenario, cwd=tmp_path)
    compare = "compare", "log_replay.h5", log, "--map", "Gear=gear", "-o", "c.svg"
    printed = command(*compare, cwd=tmp_path).stdout
    assert float(re.search(r"gearbox/gear\s+(\S+)", printed)[1]) < 1  # per cent of the time
