import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gdyn
from gdyn import figures
from gdyn.report.drawing.colors import SERIES
from gdyn.report.drawing.lettering import shortened, text_width, wrapped
from gdyn.report.drawing.model import Axis, Chart, Line, Panel
from gdyn.report.drawing.thinning import thinned
from gdyn.report.render.interactive import to_plotly
from gdyn.report.render.static import to_figure
from gdyn.report.run.charts import transient
from gdyn.report.run.view import Run
from tests.report.looking import faults, texts_of

RPM = 30 / np.pi


def drawn(figure, label):
    return [line for axes in figure.axes for line in axes.lines if line.get_label() == label]


def test_a_peak_of_one_sample_in_a_million_reaches_both_renderers():
    time = np.linspace(0, 1000, 1_000_001)
    values = np.sin(time)
    values[[123_457, 765_431]] = 50, -70
    chart = Chart("", [Panel(Axis("y"), [Line(time, values, label="y")])], Axis("time", "s"))
    (line,) = drawn(to_figure(chart), "y")
    (trace,) = (trace for trace in to_plotly(chart)["traces"] if trace.get("name") == "y")
    for x, y in (line.get_data(), (trace["x"], trace["y"])):
        assert len(x) < 6000
        assert (x[np.argmax(y)], max(y)) == pytest.approx((123.457, 50))
        assert (x[np.argmin(y)], min(y)) == pytest.approx((765.431, -70))
        assert (x[0], x[-1]) == (0, 1000)


def test_thinning_keeps_gaps_and_the_corners_of_steps():
    values = np.repeat([0.0, 1.0, np.nan, 2.0], 25)
    assert thinned(np.arange(100), values, 100)[0].tolist() == [0, 24, 25, 49, 50, 74, 75, 99]
    values = np.arange(1000.0)
    values[501] = np.nan
    assert 501 in thinned(np.arange(1000), values, 10)[0]


@given(st.text("aWi Ж._", max_size=80), st.floats(30, 200))
def test_text_is_fitted_to_its_room(text, width):
    lines = wrapped(text, width)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(map(text_width, [*lines, shortened(text, width)])) <= width + 1e-3


@pytest.mark.parametrize(
    "blindness",
    [  # Viénot, Brettel and Mollon's projections, on linear RGB
        [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
        [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
    ],
    ids=["protanopia", "deuteranopia"],
)
def test_the_first_nine_colours_stay_apart_for_the_colour_blind(blindness):
    linear = (np.array([list(bytes.fromhex(color[1:])) for color in SERIES[:9]]) / 255) ** 2.2
    seen = 255 * np.clip(linear @ np.transpose(blindness), 0, 1) ** (1 / 2.2)
    distances = np.linalg.norm(seen[:, None] - seen, axis=2)[np.triu_indices(9, 1)]
    assert distances.min() > 25


def test_the_transient_shows_the_run_in_engineers_units(upshift):
    figure = figures.run(upshift)
    labels = [axes.get_ylabel().replace("\n", " ") for axes in figure.axes]
    assert labels[:4] == [
        "speed [rpm]",
        "element torque [N·m]",
        "output torque [N·m]",
        "slip work [kJ]",
    ]
    assert drawn(figure, "input")[0].get_ydata()[0] == pytest.approx(3000)
    assert drawn(figure, "in gear 1")[0].get_ydata()[0] == pytest.approx(3000)
    assert drawn(figure, "in gear 2")[0].get_ydata()[0] == pytest.approx(1000)
    torque, work = drawn(figure, "K")
    assert work.get_ydata()[-1] == pytest.approx(upshift["components/K/slip_work"][-1] / 1000)
    assert torque.get_ydata().max() == pytest.approx(
        drawn(figure, "K capacity")[0].get_ydata().max()
    )
    figure.axes[0].set_xlim(0.2, 0.3)
    assert figure.axes[3].get_xlim() == (0.2, 0.3)
    assert faults(figure) == []


def test_phases_and_states_lie_at_their_exact_times(upshift):
    chart, (shift,) = transient(Run(upshift).window()), upshift.shifts
    (torque,), (inertia,) = (band.spans for band in chart.bands)
    locks = next(e.at for e in upshift.events if e.component == "K" and e.state == "stuck")
    assert torque == pytest.approx((0.15, shift["inertia_phase_start"]))
    assert inertia == pytest.approx((torque[1], locks))
    strip = next(panel for panel in chart.panels if panel.states)
    (slipping,) = (np.array(m.polygons) for m in strip.marks if m.hatch and m.edge == SERIES[1])
    assert (slipping[..., 0].min(), slipping[..., 0].max()) == pytest.approx((0.15, locks))


def test_an_element_has_one_colour_whatever_else_is_shown(upshift):
    lines = [
        *drawn(figures.shift(upshift), "K"),
        *drawn(figures.run(upshift, "K/temperature", "output/speed"), "K temperature"),
    ]
    assert len(lines) == 4
    assert {line.get_color() for line in lines} == {SERIES[1]}
    assert lines[-1].get_ydata()[0] == pytest.approx(80)


def test_a_span_of_time_is_chosen_with_units(upshift):
    figure = figures.run(upshift, "*/slip", start="200 ms", end=0.5)
    assert figure.axes[0].get_xlim() == (0.2, 0.5)
    (slip,) = drawn(figure, "K slip")
    assert slip.get_ydata()[0] == pytest.approx(upshift["components/K/slip"][200] * RPM)
    with pytest.raises(gdyn.ScenarioError, match="there is no shift 2: this run has one shift"):
        figures.shift(upshift, 2)


def test_names_are_not_mathematics_and_the_users_settings_have_no_say(oddly_named):
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
        figure = figures.run(oddly_named)
        assert matplotlib.rcParams["font.size"] == 30
    assert faults(figure) == []  # as mathematics, neither name would parse
    words = {text.get_text().replace("\\$", "$") for text in texts_of(figure)}
    assert {"<b>$a_{$", "_вал %{x}", "=Фрикцион [red]"} <= words


def test_a_notebook_can_show_a_figure_without_pyplot():
    assert figures.gearbox("library:simpson")._repr_png_().startswith(b"\x89PNG")


def test_the_command_line_starts_without_the_plotting_libraries():
    slow = "{'matplotlib', 'plotly', 'jinja2'}"
    check = f"import sys, gdyn.cli.app; print(sorted({slow} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "[]"
