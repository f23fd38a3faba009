"""gdyn in another's loop: stepped as a Plant and as an FMU, and under a slider in a browser."""

import math
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import gdyn
from benchmarks.timing import fastest
from gdyn.coupling.fmu.export import export

SCENARIOS = Path(__file__).parents[1] / "scenarios"
SECONDS, STEP = 20, 1e-3
INPUTS = "engine.throttle", "vehicle.brake"
OUTPUTS = "shafts/engine/speed", "shafts/input/speed", "components/vehicle/speed"
# One move for each frame. Each time runs from a move until the frame that shows its run.
DRAG = """async () => {
  const times = [], slider = document.querySelector("[type=range]"), status = element("status");
  const frame = () => new Promise(requestAnimationFrame);
  new MutationObserver(async () => {
    const moved = performance.now() - parseInt(status.textContent);
    await frame();
    times.push(performance.now() - moved);
  }).observe(status, { childList: true });
  for (let k = 0; k < 900; k++) {
    slider.value = slider.max * (0.5 + 0.45 * Math.sin(k / 37));
    slider.dispatchEvent(new Event("input"));
    await frame();
  }
  return times.filter(Number.isFinite);
}"""


def stepping(folder):
    """The car drives off and shifts by its map, under a throttle that changes at every step."""
    import fmpy

    car = gdyn.load("library:car_calibrated")
    throttles = [0.5 + 0.2 * math.sin(k * STEP) for k in range(round(SECONDS / STEP))]
    plant = gdyn.Plant(car, INPUTS, OUTPUTS)
    export(car, INPUTS, OUTPUTS, file := folder / "car.fmu")
    fmu = fmpy.instantiate_fmu(
        fmpy.extract(file, folder / "car"), fmpy.read_model_description(file)
    )

    def as_plant():
        plant.reset()
        for throttle in throttles:
            plant.step(STEP, {"engine.throttle": throttle, "vehicle.brake": 0.0})

    def as_fmu():
        fmu.reset()
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()
        for k, throttle in enumerate(throttles):
            fmu.setReal([0, 1], [throttle, 0.0])
            fmu.doStep(k * STEP, STEP)
            fmu.getReal([2, 3, 4])

    times = fastest(as_plant, as_fmu, repeats=5)
    for name, seconds in zip(("Plant", "FMU under FMPy"), times, strict=True):
        each = 1e6 * seconds / len(throttles)
        print(f"{name}: {each:.0f} µs a step, {SECONDS / seconds:.1f} x real time")
    print(f"with {len(plant.result().shifts)} shifts")


@contextmanager
def exploring(file):
    """The page in Chromium, in the window of a small laptop."""
    from playwright.sync_api import sync_playwright

    words = [sys.executable, "-m", "gdyn", "explore", str(file), "--no-browser"]
    path = os.environ.get("GDYN_BROWSER") or shutil.which("chromium")
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=path)
                page = browser.new_page(viewport={"width": 1366, "height": 660})
                page.goto(server.stdout.readline().strip())
                page.wait_for_selector("body.drawn", timeout=120_000)
                yield page
        finally:
            server.send_signal(signal.SIGINT)


def dragging(folder):
    with exploring(SCENARIOS / "8hp_upshift.yaml") as page:
        times = np.array(page.evaluate(DRAG))
    median, most = np.percentile(times, [50, 95])
    print(
        f"8hp_upshift, {len(times)} runs in a drag: median {median:.0f} ms, 95 % within {most:.0f} "
        f"ms, {(times < 100).mean():.0%} under 100 ms"
    )
