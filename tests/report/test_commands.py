from pathlib import Path

import pytest

STARTS = {
    "png": b"\x89PNG",
    "svg": b"<?xml",
    "pdf": b"%PDF",
    "html": b"<!DOCTYPE",
    "mat": b"MATLAB",
}


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ("report run.h5 --shifts none", "run.html"),
        ("report library:simpson -o box.pdf", "box.pdf"),
        ("plot run.h5 --shift 1 -o shift.svg", "shift.svg"),
        ("plot run.h5 K/state */slip_work --to 500ms", "run.png"),
        ("plot run.h5 dof -o new/dof.html", "new/dof.html"),
        ("plot run.h5 --gearbox shift_table", "run_shift_table.png"),
        ("compare run.h5 run.h5 -o same.png", "same.png"),
        ("export run.h5 input/speed -o run.mat", "run.mat"),
    ],
)
def test_a_command_writes_its_file_and_ends_with_its_path(command, arguments, output):
    status, printed = command(*arguments.split())
    assert status == 0
    assert Path(printed.split()[-1]) == Path(output)
    assert Path(output).read_bytes().startswith(STARTS[output.rpartition(".")[2]])


def test_a_run_is_plotted_beside_its_result(command, two_speed):
    assert command("run", two_speed, "-o", "out/shift.h5", "--plot")[0] == 0
    assert Path("out/shift.png").read_bytes().startswith(STARTS["png"])


def test_a_sweep_is_reported_plotted_and_exported(command, two_speed):
    assert (
        command("sweep", two_speed, "--vary", "apply=0.2,0.3", "--jobs", "1", "-o", "s.h5")[0] == 0
    )
    for name, ending in (("report", "html"), ("plot", "png"), ("export", "csv")):
        assert command(name, "s.h5")[0] == 0
        assert Path(f"s.{ending}").stat().st_size
    assert "peak_jerk" in command("plot", "s.h5", "--list")[1]
    assert "is a sweep" in command("compare", "run.h5", "s.h5")[1]


def test_a_measurement_is_compared(command):
    Path("rig.csv").write_text("t,n\n5,3010\n5.001,3010\n")
    mapping = "--map", "n=input/speed", "--unit", "n=rpm", "--offset", "-5s"
    status, printed = command("compare", "run.h5", "rig.csv", *mapping)
    assert status == 0
    assert " rpm " in printed
    assert "-10.0" in printed


def test_listed_names_stay_text_and_can_be_typed_back(command, oddly_named):
    oddly_named.save("odd.h5")
    assert "=Фрикцион [red]/slip_work" in command("plot", "odd.h5", "--list")[1]
    assert command("export", "odd.h5", "=Фрикцион [red]/slip_work")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("report missing.h5", "there is no such file"),
        ("report rig.csv", "not a gdyn result"),
        ("report run.h5 -o run.docx", "must end in .html or .pdf"),
        ("report run.h5 --shifts 2", "there is no shift 2"),
        ("report run.h5 --shifts first", "--shifts takes all, none"),
        ("plot run.h5 input/sped", 'Did you mean "input/speed"?'),
        ("plot run.h5 --from 5s", "nothing from 5 s to 1.2 s"),
        ("plot run.h5 --from 5kg", "is not a time"),
        ("plot run.h5 --shift 1 --to 1s", "not both"),
        ("plot run.h5 --gearbox leaver", 'Did you mean "lever"?'),
        ("plot library:8hp", "Run it first"),
        ("export run.h5 -o run.h5", "never overwritten"),
        ("export run.h5 -o run.xlsx", "must end in .csv or .mat"),
        ("export run.h5 --table shift", 'Did you mean "shifts"?'),
        ("compare run.h5", "two or more"),
        ("compare run.h5 rig.csv -o rig.csv", "never overwritten"),
        ("compare run.h5 run.h5 --offset 1s", "for one run and one CSV"),
        ("compare run.h5 rig.csv --map n=input/speed --offset soon", "--offset takes auto"),
        ("compare run.h5 rig.csv --map n", "NAME=VALUE"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(command, arguments, message):
    Path("rig.csv").write_text("t,n\n0,1\n1,2\n")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    status, printed = command(*arguments.split())
    assert status == 2
    assert message in printed
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
