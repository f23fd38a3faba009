"""Draw the pictures in this folder again: python docs/images/remake.py"""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import gdyn
from gdyn import figures

HERE = Path(__file__).parent
SCENARIOS = HERE.parents[1] / "scenarios"


def save(figure: Figure, name: str) -> None:
    """With a palette, which makes the file a third of the size."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    image = Image.open(stream).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(HERE / f"{name}.png", optimize=True)


def main() -> None:
    upshift = SCENARIOS / "8hp_upshift.yaml"
    result = gdyn.simulate(gdyn.load(upshift))
    save(figures.run(result), "upshift")
    runs = {
        f"overlap {overlap}": gdyn.simulate(gdyn.load(upshift, set={"overlap": overlap}))
        for overlap in ("250 ms", "60 ms", "420 ms")
    }
    save(figures.compare(runs, "input/speed", "output_torque", "E/slip_work"), "comparison")
    sweep = gdyn.sweep(SCENARIOS / "8hp_overlap_sweep.yaml", jobs=1)
    save(figures.sweep(sweep, "peak_jerk", "slip_work", "flare", "tie_up"), "overlap_sweep")
    save(figures.gearbox(upshift, "connections"), "connections")
    save(figures.gearbox(SCENARIOS / "heavy_upshifts.yaml", "lever"), "lever")
    save(figures.gearbox(SCENARIOS / "heavy_upshifts.yaml", "power_flow"), "power_flow")


if __name__ == "__main__":
    main()
