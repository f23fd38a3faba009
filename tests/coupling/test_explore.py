"""The real command, asked directly and through Chromium."""

import json
import shlex
import shutil
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from pytest import approx

import gdyn
from gdyn.coupling.explore.overlay import Overlay
from gdyn.coupling.explore.session import Asked, Session
from gdyn.coupling.explore.sliders import Sliders
from gdyn.scenario.merge import starter_scenarios
from tests.support import RPM, SCENARIOS, command, refusal, started, wait_until

UPSHIFT = SCENARIOS / "8hp_upshift.yaml"
SLIDER = "[data-name=overlap] [type=range]"
LONG = 120_000  # ms, only against waiting for ever
# No run of this length ends within a test.
ENDLESS = {"run.duration": 1e5, "run.max_step": 0.006}


class Served:
    def __init__(self, folder):
        self.folder = folder
        shutil.copy(UPSHIFT, folder)
        self.process = started("explore", UPSHIFT.name, "--no-browser", cwd=folder)
        self.address = self.process.stdout.readline().strip()
        self.port = urlsplit(self.address).port

    def ask(self, path, body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port)
        connection.request(
            "GET" if body is None else "POST", path, body and json.dumps(body), headers
        )
        answer = connection.getresponse()
        text = answer.read().decode()
        return json.loads(text) if answer.status == 200 and body else answer.status


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    server = Served(tmp_path_factory.mktemp("explore"))
    yield server
    server.process.send_signal(signal.SIGINT)
    _, errors = server.process.communicate()
    assert server.process.returncode == 0
    assert "Traceback" not in errors


@pytest.fixture
def page(browser, served):
    """Any error, and any request to another place, fails the test."""
    page, trouble = browser.new_page(viewport={"width": 1366, "height": 660}), []
    own = served.address, "data:", "blob:"
    page.set_default_timeout(LONG)
    page.on("pageerror", trouble.append)
    page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
    page.on("request", lambda asked: asked.url.startswith(own) or trouble.append(asked.url))
    page.goto(served.address)
    at_rest(page)
    yield page
    page.close()
    assert trouble == []


def at_rest(page):
    page.wait_for_function("() => element('chart').data && !flying && !undrawn")


def metric(page, title, row=0):
    titles = [text.split("\n")[0] for text in page.locator("#metrics th").all_inner_texts()]
    cells = page.locator("#metrics tbody tr").nth(row).locator("td").all_inner_texts()
    return float(cells[titles.index(title)])


def line(page, label):
    traces = page.evaluate("() => element('chart').data")
    return next(trace for trace in traces if trace.get("meta", {}).get("label") == label)


def shift_with(**settings):
    return gdyn.simulate(gdyn.load(UPSHIFT, set=settings))


def test_plot_metrics_and_findings_follow_a_drag(page):
    before = line(page, "input")["y"]
    assert metric(page, "flare") == 0
    box = page.locator(SLIDER).bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 2, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 7, middle, steps=20)
    page.wait_for_selector("#findings :text('Flare of')")  # with the button still down
    painted = (
        "() => element('draft').getContext('2d').getImageData(0, 0, 900, 300).data.some(Boolean)"
    )
    assert page.evaluate(painted)
    page.mouse.up()
    at_rest(page)
    result = shift_with(overlap=f"{page.input_value(SLIDER)} ms")
    assert metric(page, "flare") == approx(result.shifts[0]["flare"] / RPM, abs=0.6)
    assert metric(page, "flare") > 200
    after = line(page, "input")["y"]
    assert max(after) == approx(result["shafts/input/speed"].max() / RPM, rel=1e-4)
    assert max(after) > max(before) + 200
    for whole in ("html", "#room"):  # at a laptop's size, nothing needs scrolling
        assert page.eval_on_selector(whole, "(e) => e.scrollHeight - e.clientHeight") == 0


def test_a_refused_value_shows_its_message_and_the_last_plot_stays(page):
    before, work = line(page, "input"), metric(page, "slip work")
    page.fill("[data-name=apply] .value", "-1")
    page.keyboard.press("Enter")
    page.wait_for_selector("#refused:has-text('out of range')")
    assert (line(page, "input"), metric(page, "slip work")) == (before, work)
    page.click("[data-name=apply] .back")
    page.wait_for_selector("#refused", state="hidden")
    assert page.input_value("[data-name=apply] .value") == "1.1"


def test_a_pinned_run_stays_and_the_flags_and_the_saved_file_repeat_the_run(page, served):
    pinned = line(page, "input"), metric(page, "slip work")
    page.click("#pin")
    page.wait_for_selector("#unpin")
    page.fill("#add-value input", "E.capacity")
    page.keyboard.press("Enter")
    page.fill("[data-name='components.E.capacity'] [type=range]", "700")
    page.fill(SLIDER, "120")
    at_rest(page)
    assert metric(page, "slip work", row=1) == pinned[1]
    assert line(page, "input, pinned")["y"][0] == approx(pinned[0]["y"][0], rel=0.05)
    work = shift_with(overlap="120 ms", **{"components.E.capacity": 700}).shifts[0]["slip_work"]
    assert metric(page, "slip work") == approx(work / 1e3, rel=5e-3)

    flags = shlex.split(page.input_value("#flags"))
    assert command("run", UPSHIFT.name, *flags, "-o", "set.h5", cwd=served.folder).returncode == 0
    assert gdyn.read(served.folder / "set.h5").shifts[0]["slip_work"] == approx(work)
    page.click("#save button")
    page.wait_for_selector("#save-said:has-text('Saved')")
    saved = served.folder / "8hp_upshift_explored.yaml"
    assert gdyn.simulate(gdyn.load(saved)).shifts[0]["slip_work"] == approx(work)
    assert "# The classic power-on upshift" in saved.read_text("utf-8")


def test_a_measurement_is_laid_over_it_and_aligned(page, tmp_path):
    result = shift_with()
    rows = zip(result.time[::10] + 3, result["shafts/input/speed"][::10] / RPM, strict=True)
    log = tmp_path / "bench.csv"
    log.write_text("time [s],turbine [rpm]\n" + "".join(f"{t:.3f},{n:.2f}\n" for t, n in rows))
    page.set_input_files("#log-file", log)
    page.fill(".choice input[list]", "input/speed")
    page.keyboard.press("Tab")
    page.wait_for_selector("#log-said:has-text('lasts from 3 s')")
    page.click("#align")
    page.wait_for_selector("#errors:has-text('input/speed')")
    at_rest(page)
    assert page.input_value("#log-start") == "3.0000 s"
    assert max(line(page, "input, measured")["y"]) == approx(
        max(line(page, "input")["y"]), rel=2e-3
    )


def test_a_slow_run_gives_way_to_newer_values(page):
    for name, value in ENDLESS.items():
        page.fill("#add-value input", name)
        page.keyboard.press("Enter")
        page.fill(f"[data-name='{name}'] .value", f"{value} s")
        page.keyboard.press("Enter")
        page.wait_for_selector(f"[data-name='{name}'].moved")
    page.wait_for_selector("#status:has-text('Running')")
    sent = []
    page.on("request", sent.append)
    page.evaluate(
        """() => { const slider = document.querySelector('[type=range]');
          for (let value = 200; value >= 50; value--) {
            slider.value = value;
            slider.dispatchEvent(new Event('input'));
          }
          document.querySelector('[data-name="run.duration"] .back').click(); }"""
    )
    page.wait_for_selector("#findings :text('Flare of')")
    assert len(sent) <= 3


def test_the_server_ends_a_run_that_its_page_no_longer_wants(served):
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(served.ask, "/run?one", {"values": ENDLESS})
        wait_until(lambda: served.ask("/run?one", {"values": {"overlap": 99}}) and slow.done())
    assert slow.result() == {"superseded": True}


def test_it_answers_only_this_machine_and_its_own_page(served):
    listening = [c for c in psutil.net_connections() if c.pid == served.process.pid]
    assert [c.laddr.ip for c in listening if c.status == "LISTEN"] == ["127.0.0.1"]
    own = f"localhost:{served.port}"
    assert served.ask("/", Host=own, Origin=f"http://{own}") == 200
    save = {"name": "foreign.yaml"}
    for headers in (
        {"Host": f"other.invalid:{served.port}"},
        {"Host": "127.0.0.1.other.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert served.ask("/", **headers) == served.ask("/save", save, **headers) == 403
    assert not (served.folder / "foreign.yaml").exists()


def test_it_serves_no_other_file_and_overwrites_none(served):
    for path in ("/8hp_upshift.yaml", "/../8hp_upshift.yaml", "/page.html", "/%2e%2e/server.py"):
        assert served.ask(path) == 404
    text = UPSHIFT.read_text("utf-8")
    for name in (UPSHIFT.name, "../above.yaml", "notes.txt"):
        assert "error" in served.ask("/save", {"name": name, "values": {"overlap": 1}})
    assert (served.folder / UPSHIFT.name).read_text("utf-8") == text
    assert not (served.folder.parent / "above.yaml").exists()
    assert served.ask("/run", {"values": {"components.engine.throttle": "{file: a.csv}"}}) == 400
    assert "no number" in served.ask("/run", {"values": {"components.E.command.file": 1}})["error"]


def test_a_port_that_is_taken_and_a_bad_file_are_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("explore", UPSHIFT, "--port", taken.getsockname()[1], cwd=tmp_path)
    assert (done.returncode, "cannot be used" in done.stderr) == (2, True)
    assert "needs a duration" in refusal(Session, "library:car_calibrated", {}, [])


def test_sliders_keep_the_units_of_the_file_and_the_ranges_of_its_keys():
    sliders = Sliders(gdyn.load(SCENARIOS / "plant.yaml"))

    def slider(name):
        return tuple(sliders.slider(name)[key] for key in ("value", "unit", "low", "high", "whole"))

    assert slider("oil") == (80, "°C", -40, 140, False)
    assert slider("throttle") == (50, "%", 0, 100, False)
    assert slider("components.E.plates.faces") == (10, "", 0, 20, True)
    assert slider("shafts.output.speed")[:2] == (None, "rpm")
    assert sliders.read("oil", "68 °F") == 20
    assert sliders.read("run.duration", "800 ms") == sliders.read("run.duration", "0,8") == 0.8
    assert "not a value for" in refusal(sliders.read, "run.duration", "3 bar")
    assert slider("components.E.static_factor")[:3] == (1, "", 1)
    assert 'Did you mean "components.E.piston.area"?' in refusal(slider, "components.E.piston.are")
    assert "not a single number" in refusal(slider, "components.E.piston.flow")
    assert "not a single number" in refusal(slider, "gearbox.start")


@pytest.mark.parametrize("name", ["closed_train", "kickdown_8_to_3", "log_replay", "p2_hybrid"])
def test_a_slider_that_is_set_to_its_own_value_changes_nothing(name):
    session = Session(str(starter_scenarios()[name]), {}, [])
    names = [*session.sliders.parameters, *session.sliders.paths]
    values = {name: session.sliders.slider(name)["value"] for name in names}
    plain, moved = (session.show(Asked(values=v), threading.Event()) for v in ({}, values))
    assert len(plain["plot"]["traces"]) > 3
    assert (moved["metrics"], moved["findings"]) == (plain["metrics"], plain["findings"])


def test_a_flag_gives_the_value_of_its_slider():
    file, name = SCENARIOS / "calibrated_upshift.yaml", "gearbox.control.bandwidth"
    _, word = shlex.split(Sliders(gdyn.load(file)).dial(name).flag("5"))
    assert gdyn.load(file, set=dict([word.split("=")])).gearbox.control.bandwidth == 5


def test_a_replayed_log_moves_with_the_slider_of_its_start():
    overlay = Overlay(SCENARIOS / "log_replay.csv", {"Turbine speed": "input/speed"})
    session = Session(str(SCENARIOS / "log_replay.yaml"), {}, [overlay])
    for start in (1, 2):  # with the value that made the log, only its noise is left
        asked = Asked(values={"apply": 1.5, "start": start}, log={"number": 0})
        said = session.show(asked, threading.Event())["log"]["html"]
        assert float(said.partition("input/speed")[2].split()[0]) < 30


def test_a_page_keeps_its_scenario_when_another_takes_up_an_edit(page, served):
    work, file = metric(page, "slip work"), served.folder / UPSHIFT.name
    file.write_text(UPSHIFT.read_text("utf-8").replace("250 ms", "0.1 s"), "utf-8")
    try:
        assert served.ask("/") == 200
        assert "Flare" in served.ask("/run", {"at": 0})["findings"]
        page.fill(SLIDER, "250")
        at_rest(page)
        assert metric(page, "slip work") == work
    finally:
        shutil.copy(UPSHIFT, file)
        served.ask("/")
