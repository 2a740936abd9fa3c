"""How well `synthesize` does, on one core. Times are CPU seconds of the public call, with its default `top`.

    python -m benchmarks.synthesis battery FILE.jsonl   # each line is a case
    python -m benchmarks.synthesis by-hand CASE ...     # each flowsheet against a synthesis of its job
    python -m benchmarks.synthesis goettl [EVERY]       # the 196 feeds of Göttl et al., or every so-manieth
    python -m benchmarks.synthesis entrainers           # the four of Kruber and Skiborowski

The first run of a mixture also fits its pairs, which are then kept on disk. For warm times, run it twice.
"""

from __future__ import annotations

import json
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import seqopt
from benchmarks.timing import print_table
from seqopt.case.model import Case, Synthesis
from seqopt.case.read import load
from seqopt.synthesis.job import job_of
from seqopt.thermo.constants import ATMOSPHERE

# Göttl, Pirnay, Burger and Grimm (drl4procsyn): the pairs, and the solvents that each may be given.
GOETTL = {
    ("acetone", "chloroform"): ["benzene", "toluene"],
    ("ethanol", "water"): ["benzene", "toluene", "tetrahydrofuran"],
    ("1-butanol", "water"): ["acetone", "benzene", "toluene"],
    ("water", "pyridine"): ["toluene"],
}
ENTRAINERS = ("cyclohexane", "hexane", "2,2,4-trimethylpentane", "toluene")


def binary_job(pair: tuple[str, str], share: float, solvents: list[str], purity: float = 0.99, flow: int = 100) -> dict:
    feed = {"flow": f"{flow} kmol/h", "composition": {pair[0]: share, pair[1]: round(1.0 - share, 6)}}
    synthesis = {"purity": purity, "solvents": solvents}
    return {"components": list(pair), "feeds": {"fresh": feed}, "synthesis": synthesis}


def synthesized(case: Any, top: int = 3) -> tuple[float | None, float, str]:
    """The cost of a verified winner, the seconds, and the winner's name or the refusal."""
    start = time.process_time()
    try:
        result = seqopt.synthesize(case, top, jobs=1)
    except seqopt.SeqoptError as error:
        return None, time.process_time() - start, error.message.partition("\n")[0]
    return result.annualized_cost, time.process_time() - start, result.to_dict()["ranking"][0]["name"]


def run_all(jobs: dict[str, Any], top: int = 3) -> int:
    costs, seconds = [], []
    for name, case in jobs.items():
        cost, taken, winner = synthesized(case, top)
        costs.append(cost)
        seconds.append(taken)
        print(f"| {name} | {f'{cost:,.0f}' if cost else 'none'} | {taken:.1f} s | {winner} |", flush=True)
    verified = sum(cost is not None for cost in costs)
    print(
        f"{verified} of {len(jobs)} verified; median {statistics.median(seconds):.1f} s, longest {max(seconds):.0f} s"
    )
    return int(verified < len(jobs))


def same_job(flowsheet: Case) -> tuple[Case, Case]:
    """The flowsheet with the hardware that a synthesis gives its columns; and its job, with its own options."""
    fed = {name for feed in flowsheet.feeds.values() if feed.flow for name in feed.composition or {}}
    stated = [product for product in flowsheet.products.values() if product.purity or product.composition]
    purities = dict(max((own.purity or own.composition or {}).items(), key=lambda entry: entry[1]) for own in stated)
    is_ranged = any(column.pressure_range for column in flowsheet.columns.values())
    synthesis = Synthesis(
        min(purities.values()),
        purities,
        by_mass=stated[0].by_mass,
        pressures=() if is_ranged else tuple({c.pressure or ATMOSPHERE: 0 for c in flowsheet.columns.values()}),
        auto_pressures=is_ranged,
        solvents=tuple(spec for spec in flowsheet.components if spec.name not in fed),
    )
    job = replace(
        flowsheet,
        components=tuple(spec for spec in flowsheet.components if spec.name in fed),
        heat_integration=() if flowsheet.heat_integration == () else None,
        synthesis=synthesis,
    )
    usual = job_of(job).column((), (), None)
    hardware = {"hardware": usual.hardware, "auto_pressure_drop": usual.auto_pressure_drop}
    columns = {name: replace(column, **hardware) for name, column in flowsheet.columns.items()}  # type: ignore[arg-type]
    return replace(flowsheet, columns=columns), job_of(job).case


def by_hand(paths: list[str]) -> int:
    rows, ratios = [], []
    for path in paths:
        flowsheet, job = same_job(load(path))
        theirs, (ours, _, winner) = seqopt.optimize(flowsheet, jobs=1).annualized_cost, synthesized(job)
        ratios.append(ours / theirs if ours else float("inf"))
        rows.append([Path(path).stem, f"{theirs:,.0f}", f"{ratios[-1]:.3f}", winner])
        print(*rows[-1], file=sys.stderr, flush=True)
    print_table(["Flowsheet", "By hand (USD/yr)", "Synthesis over that", "Winner"], rows)
    return int(max(ratios) > 1.01)


def main(which: str, *arguments: str) -> int:
    if which == "battery":
        cases = map(json.loads, Path(arguments[0]).read_text(encoding="utf-8").splitlines())
        return run_all({case["name"]: case for case in cases})
    if which == "goettl":
        feeds = [(pair, k / 50) for pair in GOETTL for k in range(1, 50)][:: int(arguments[0]) if arguments else 1]
        return run_all({f"{x} {pair[0]} in {pair[1]}": binary_job(pair, x, GOETTL[pair]) for pair, x in feeds}, top=1)
    if which == "entrainers":
        return run_all({name: binary_job(("ethanol", "water"), 0.06, [name], 0.999, 1000) for name in ENTRAINERS}, 1)
    return by_hand(list(arguments))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
