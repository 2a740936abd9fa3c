"""The work that every program is given. Flows are in kmol/h, and feeds are boiling liquids."""

from __future__ import annotations

import json
import random
from pathlib import Path
from typing import Any

SECONDS = 8.0  # for which each side repeats a short piece of work; slow spells of a shared machine are shorter
ATMOSPHERE = 101325.0
FIVE = {"acetone": 20.0, "benzene": 16.0, "1-propanol": 17.0, "toluene": 27.0, "styrene": 20.0}
ALKANES = {"pentane": 10.0, "hexane": 30.0, "heptane": 25.0, "octane": 20.0, "nonane": 15.0}
KEYS, RECOVERY, REFLUX_FACTOR = ("hexane", "heptane"), 0.99, 1.2

# ln(P/kPa) = A − B/(T/K + C), heat of vaporization in J/mol. Round figures near benzene, toluene and xylene.
IDEAL = {
    "light": (13.78, 2727.0, -55.6, 31e3),
    "middle": (13.93, 3057.0, -55.5, 31e3),
    "heavy": (14.06, 3331.0, -58.5, 31e3),
}
NRTL = {"a12": -1062.0, "a21": 3538.0, "alpha": 0.3}  # J/mol, for methanol and water


def _column(feed: dict[str, float], reflux: float, distillate: float, P: float = ATMOSPHERE) -> dict[str, Any]:
    return {
        "feed": feed,
        "stages": 30,
        "feed_stage": 15,
        "reflux_ratio": reflux,
        "distillate_kmol_h": distillate,
        "P": P,
    }


COLUMNS = {
    "ideal": _column({"light": 30.0, "middle": 35.0, "heavy": 35.0}, 2.0, 31.0),
    "nrtl": _column({"methanol": 50.0, "water": 50.0}, 1.0, 49.0),
    "peng-robinson": _column({"propane": 30.0, "n-butane": 30.0, "n-pentane": 40.0}, 2.0, 31.0, 1e6),
}


def liquids(count: int) -> list[list[float]]:
    """Of the components in FIVE."""
    draw = random.Random(0)
    rows = [[draw.expovariate(1.0) for _ in FIVE] for _ in range(count)]
    return [[part / sum(row) for part in row] for row in rows]


def battery(step: int = 1) -> list[dict[str, Any]]:
    lines = (Path(__file__).parents[2] / "tests" / "data" / "columns.jsonl").read_text().splitlines()
    rows = map(json.loads, lines[::step])
    return [row | {"feed": {name: 100.0 * x for name, x in row["feed"].items()}, "P": ATMOSPHERE} for row in rows]


PEERS_SHARE = 7  # BioSTEAM is given every seventh column of the battery
