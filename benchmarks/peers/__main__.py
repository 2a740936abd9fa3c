"""seqopt beside stages-thermo and BioSTEAM on the same work, with the answers compared.

Usage: python -m benchmarks.peers [FOLDER]. The peers are installed in FOLDER (.peers) on the first run. BioSTEAM
needs Python 3.12: `python3.12` on the path, or else micromamba to fetch it from conda-forge.
"""

from __future__ import annotations

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers import ours, work
from benchmarks.timing import in_units, print_table, timed

ROOT = Path(__file__).parents[2]
PACKAGES = {"stages": ["stages-thermo==1.0.0"], "biosteam": ["biosteam==2.54.0", "thermosteam==0.54.2"]}
# Each program has its own pure-component data, and BioSTEAM its own activity model.
FRACTION, KELVIN, BOILUP = 0.02, 3.0, 0.05
TURNS = 5


def python_312() -> str | None:
    """A version manager may have put the name on the path with no Python behind it."""
    found = shutil.which("python3.12")
    return found if found and subprocess.run([found, "-V"], capture_output=True).returncode == 0 else None


def interpreter(folder: Path, peer: str) -> Path:
    place = folder / peer
    if not (python := place / "bin" / "python").exists():
        if base := sys.executable if peer == "stages" else python_312():
            subprocess.run([base, "-m", "venv", place], check=True)
        elif shutil.which("micromamba"):
            subprocess.run(
                ["micromamba", "create", "-qy", "-p", place, "-c", "conda-forge", "python=3.12", "pip"], check=True
            )
        else:
            sys.exit("BioSTEAM needs Python 3.12. Put python3.12 or micromamba on the path.")
    subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES[peer]], check=True)
    return python


def answer_of(*command: Any) -> Any:
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def row(title: str, peer: str, theirs: Any, own: Any, tolerance: float) -> list[str]:
    """`theirs` and `own` are seconds and an answer."""
    gap = float(np.abs(np.subtract(theirs[1], own[1])).max())
    agreement = f"{gap:.1g}" if gap <= tolerance else f"DISAGREE by {gap:.2g}"
    ratio = float(f"{theirs[0] / own[0]:.2g}")
    return [title, f"{peer} {in_units(theirs[0])}", in_units(own[0]), f"{ratio:,g}", agreement]


def column_rows(script: tuple[Any, ...]) -> list[list[str]]:
    """The two sides take turns, so that a slow spell of the machine does not fall on one alone."""
    theirs, own, rows = [], [], []
    for _ in range(TURNS):
        theirs.append(answer_of(*script))
        own.append({model: ours.rigorous(ours.column_case(model), c, seconds=0.5) for model, c in work.COLUMNS.items()})
    for model, case in work.COLUMNS.items():
        title = f"Rigorous, {model}, {len(case['feed'])} components, 30 stages"
        best = (min(turn[model] for turn in side) for side in (theirs, own))
        rows.append(row(title, "stages-thermo", *best, FRACTION))
    return rows


def battery_rows(theirs: list[Any]) -> list[list[str]]:
    """Medians over the columns that BioSTEAM solves, which are those where it meets the distillate flow."""
    solved = [
        (case, found)
        for case, found in zip(work.battery(work.PEERS_SHARE), theirs, strict=True)
        if found and abs(sum(found[1]) - 1.0) < 1e-3
    ]
    rows = []
    for title, thermo in (("the same UNIFAC", {"model": "unifac"}), ("NRTL", ours.CHEMSEP)):
        own = [ours.rigorous(ours.rating_case(case, thermo), case, "partial") for case, _ in solved]
        gap = statistics.median(np.abs(np.subtract(a[1], b[1])).max() for (_, a), b in zip(solved, own, strict=True))
        medians = (statistics.median(found[0] for found in side) for side in ([a for _, a in solved], own))
        title = f"Rigorous, azeotropic battery, {title} (BioSTEAM solves {len(solved)} of {len(theirs)})"
        rows.append(row(title, "BioSTEAM", (next(medians), 0.0), (next(medians), gap), FRACTION))
    return rows


def whole_process() -> tuple[float, Any]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "case.json").write_text(json.dumps(ours.column_case("nrtl")))
        seconds, result = timed(lambda: answer_of(sys.executable, "-m", "seqopt", "simulate", path, "--json"), 3.0)
    return seconds, list(result["columns"]["C1"]["distillate"]["x"].values())


def main(folder: Path) -> int:
    scripts = {peer: (interpreter(folder, peer), "-m", f"benchmarks.peers.with_{peer}") for peer in PACKAGES}
    biosteam = answer_of(*scripts["biosteam"])
    boilup = BOILUP * biosteam["shortcut"][1][0]
    rows = [
        row("Shortcut column with cost, in a batch", "BioSTEAM", biosteam["shortcut"], ours.shortcut_batch(), boilup),
        row("The same, one call of `seqopt.evaluate`", "BioSTEAM", biosteam["shortcut"], ours.shortcut_once(), boilup),
        row("Bubble point, 5 components, NRTL", "thermosteam", biosteam["bubble"], ours.bubble_points("nrtl"), KELVIN),
        row("Bubble point, the same UNIFAC", "thermosteam", biosteam["bubble"], ours.bubble_points("unifac"), KELVIN),
    ]
    rows += column_rows(scripts["stages"]) + battery_rows(biosteam["battery"])
    own = whole_process()
    for peer, title in (("stages", "stages-thermo"), ("biosteam", "BioSTEAM")):
        theirs = timed(lambda peer=peer: answer_of(*scripts[peer], "once"))
        rows.append(row("Whole process, warm, one column", title, theirs, own, FRACTION))
    print_table(["Work", "Peer", "seqopt", "Times as fast", "Answers differ by"], rows)
    return int(any("DISAGREE" in cells[-1] for cells in rows))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).absolute() if sys.argv[1:] else ROOT / ".peers"))
