"""Whole jobs whose outcome and cost are pinned in data/jobs.json.

After a deliberate change of data or costing, record them again, and read the changes that this prints:

    python -m tests.release.jobs [NAME ...]

A job that had a verified design and has lost it is not recorded.
"""

import functools
import json
import sys

import seqopt
from benchmarks.robustness import random_job
from tests.release.support import DATA
from tests.support import example

RECORD = DATA / "jobs.json"
FLOWSHEETS = ("acbt", "acbt-four-column", "pressure-swing", "extractive")
FEEDS = ("acbt", "acetone-methanol", "ethanol-water", "methanol-chloroform", "five-component")
SEEDS = (1, 2, 3, 4, 6, 8, 10, 13, 14)

synthesize = functools.partial(seqopt.synthesize, top=1)
JOBS = {
    **{name: (seqopt.optimize, example(name)) for name in FLOWSHEETS},
    **{name: (synthesize, example(name)) for name in ("alkanes", *(f"{feed}-synthesis" for feed in FEEDS))},
    **{f"seed-{seed}": (synthesize, random_job(seed)) for seed in SEEDS},
}


def run_job(name):
    """The outcome and the cost. A design counts as verified only if it is so again when saved and simulated."""
    command, case = JOBS[name]
    try:
        result = command(case, jobs=1)
    except seqopt.SeqoptError as refusal:
        return {"outcome": refusal.status, "annualized_USD_yr": None}
    replay = seqopt.simulate(result.design.to_dict())
    verified = result.verified and replay.verified and abs(replay.annualized_cost / result.annualized_cost - 1) < 1e-6
    return {"outcome": "verified" if verified else "not verified", "annualized_USD_yr": round(result.annualized_cost)}


def record(names):
    recorded, lost = json.loads(RECORD.read_text()), False
    for name in names:
        before, now = recorded.get(name, {}), run_job(name)
        worse = before.get("outcome") == "verified" != now["outcome"]
        print(f"{name}: {list(before.values())} -> {list(now.values())}{' LOST, not recorded' * worse}", flush=True)
        lost |= worse
        recorded[name] = before if worse else now
        lines = (f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in recorded.items())
        RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return int(lost)


if __name__ == "__main__":
    sys.exit(record(sys.argv[1:] or JOBS))
