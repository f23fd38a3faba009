"""Where the energy of a run came from and went."""

from gdyn.results.result import Result

_CAUSES = {"air": "air drag", "tyres": "tyre slip", "resistance": "its resistance"}


def energy_flows(result: Result) -> tuple[dict[str, float], dict[str, float], dict[str, float]]:
    """Over the whole run, in J: each source's work, what was stored, and each loss by its part."""

    def totals(*keys: str) -> dict[str, float]:
        paths = [
            (n, f"components/{n}/{key}") for n in result._members("components") for key in keys
        ]
        return {name: float(result[path][-1]) for name, path in paths if path in result}

    stored = {
        k: float(result[f"energy/{k}"][-1] - result[f"energy/{k}"][0])
        for k in ("kinetic", "potential")
    }
    lost: dict[str, float] = {}
    for name, loss in totals("slip_work", "loss_energy").items():
        prefix = f"components/{name}/lost_to_"
        causes = {
            p.removeprefix(prefix): float(result[p][-1]) for p in result if p.startswith(prefix)
        }
        lost |= {f"{name} to {_CAUSES.get(c, c)}": e for c, e in causes.items()} or {name: loss}
    # Engines with a tank and motors with losses only pass on what they or a battery draw.
    sources, drawn = totals("work"), totals("energy_drawn")
    for name, part in result._document.get("components", {}).items():
        if part["type"] == "motor" and "battery" in part:
            sources.pop(name, None)
        elif name in drawn and (part["type"] in ("engine", "motor") or name not in sources):
            sources[name] = drawn[name]
    return sources, stored, lost
