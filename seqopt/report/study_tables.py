"""The tables of results that are not one design: maps, rankings and sweeps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from seqopt.economics.breakdown import NO_COST
from seqopt.report.grid import Cell, Fraction, Grid, money, shown
from seqopt.report.scales import Scales
from seqopt.results.outcome import Outcome, SingularPointResult

_STATES = {"off-specification": "off specification", "not-verified": "not verified"}


def map_tables(outcome: Outcome) -> Iterator[Grid]:
    if outcome.singular_points is None:
        return
    yield _points(outcome, outcome.singular_points, outcome.extras["P_Pa"])
    rows: list[list[Cell]] = [["Region", _chain(region)] for region in outcome.regions or ()]
    rows += [["Compartment", _chain(compartment)] for compartment in outcome.compartments or ()]
    for name, feed in outcome.extras["feeds"].items():
        rows.append(
            [f"Feed {name}", f"region {_chain(feed['region'] or ())}, compartment {_chain(feed['compartment'])}"]
        )
    yield Grid("Regions and compartments", ["Part", "Singular points"], rows)
    for other in outcome.extras["other_pressures"]:
        yield _points(outcome, other["singular_points"], other["P_Pa"])


def _chain(points: Sequence[int]) -> str:
    return "-".join(map(str, points))


def _points(outcome: Outcome, points: Sequence[SingularPointResult], P: float) -> Grid:
    s = Scales(outcome)
    rows: list[list[Cell]] = []
    for number, point in enumerate(points, 1):
        rows.append([number, point.name, point.kind, s.temperature(point.T_K), *map(Fraction, s.fractions(point.x))])
        for k, liquid in enumerate(point.liquids or (), 1):
            share = f"{100.0 * liquid.fraction:.1f} mol% of it"
            rows.append([None, f"  its liquid {k}", share, None, *map(Fraction, s.fractions(liquid.x))])
    title = f"Singular points at {shown(s.pressure(P))} {s.pressure_unit}, with {s.fraction_unit}s"
    return Grid(title, ["No.", "Point", "Kind", f"T ({s.temperature_unit})", *points[0].x], rows).without_gaps()


def ranking_table(outcome: Outcome, full: bool = True) -> Iterator[Grid]:
    if not outcome.ranking:
        return
    s, rows = Scales(outcome), []
    duty, title = (
        ("heating_kW", "Heating") if "heating_kW" in outcome.ranking[0].extras else ("reboiler_kW", "Reboilers")
    )
    for rank, candidate in enumerate(outcome.ranking, 1):
        cost, extras = candidate.cost or NO_COST, candidate.extras
        state = "verified" if candidate.verified else "screened" if candidate.status == "ok" else candidate.status
        row: list[Cell] = [
            rank,
            candidate.name,
            state,
            money(cost.annualized_USD_yr),
            (gap := extras.get("gap_percent")) and round(gap, 1 if gap < 100.0 else None),
        ]
        row += [money(cost.capital_USD), s.duty(extras.get(duty)), s.mass(extras.get("min_boilup_kmol_h"))]
        row += [money(cost.operating_USD_yr), extras.get("rank_at_half_steam"), extras.get("rank_at_double_steam")]
        rows.append([*row, candidate.message])
    header = [
        "Rank",
        "Sequence",
        "State",
        "Annualized (USD/yr)",
        "Gap (%)",
        "Capital (USD)",
        f"{title} ({s.duty_unit})",
        f"Least boil-up ({s.molar_flow_unit})",
    ]
    header += ["Operating (USD/yr)", "Rank, steam at half", "Rank, steam at twice", "Remark"]
    survives = outcome.extras.get("order_survives_steam_price")
    note = (
        ""
        if survives is None
        else f"The order {'survives' if survives else 'changes with'} steam at half and at twice its price."
    )
    if (work := outcome.extras.get("min_work_kW")) and work > 0.0:
        note += f" No process makes these products with less than {shown(s.duty(work))} {s.duty_unit} of work."
    grid = Grid("Ranking", header, rows, note.strip())
    yield (grid if full else grid.only(range(8))).without_gaps()


def rejections(outcome: Outcome) -> Iterator[Grid]:
    rows = [(rank, c.message) for rank, c in enumerate(outcome.ranking or (), 1) if c.status != "ok"]
    if rows:
        yield Grid("Why candidates failed", ["Rank", "Reason"], rows)


def solvent_table(outcome: Outcome) -> Iterator[Grid]:
    s = Scales(outcome)
    rows = [
        [
            row["solvent"],
            "/".join(row["pair"]),
            row["selectivity"],
            s.temperature(row["boiling_point_K"]),
            row["verdict"],
            row["as_entrainer"],
            "usable" if row["as_wash"] else None,
            {True: "measured", False: "estimated", None: None}[row["measured"]],
            "yes" if row["tried"] else None,
            row["hazard"],
        ]
        for row in outcome.extras.get("solvents", ())
    ]
    if rows:
        note = (
            "Selectivity is the pair's relative volatility in 75% solvent, the first over the second. Reactions, "
            "greatest temperatures and hazards are model-labelled."
        )
        header = ["Solvent", "Pair", "Selectivity", f"Boils at ({s.temperature_unit})", "Verdict", "As entrainer"]
        yield Grid("Solvents", [*header, "As wash", "Pairs", "Tried", "Hazard"], rows, note).without_gaps()


def sensitivity_table(outcome: Outcome) -> Iterator[Grid]:
    rows: list[list[Cell]] = [
        [
            "/".join(row.components),
            row.source,
            row.error,
            *(None if change is None else round(100.0 * change, 1) + 0.0 for change in row.cost_change),
            "yes" if row.holds else "no",
            row.product_shift,
            row.failure,
        ]
        for row in outcome.sensitivity or ()
    ]
    if rows:
        header = ["Pair", "Source", "Error", "Cost, down (%)", "Cost, up (%)", "Holds", "Product shift", "No design"]
        note = "Costs are optimized again. Holds and the shift in mole fraction are of the design as it stands."
        yield Grid("Each pair moved by its error", header, rows, note).without_gaps()


def sweep_table(outcome: Outcome) -> Iterator[Grid]:
    if rows := outcome.extras.get("sweep"):
        cells = [[str(value).lower() if isinstance(value, bool) else value for value in row.values()] for row in rows]
        yield Grid("Sweep", list(rows[0]), cells).without_gaps()


def varied_headings(outcome: Outcome) -> dict[str, str]:
    return {path: f"{path} ({unit})" if unit else path for path, unit in outcome.extras["varied"].items()}


def sweep_summary(outcome: Outcome) -> Iterator[Grid]:
    """The costs of the runs, and why some failed or are off specification."""
    if not (rows := outcome.extras.get("sweep")):
        return
    varied, costs = varied_headings(outcome), ("annualized_USD_yr", "capital_USD", "operating_USD_yr")
    states = ["verified" if row["verified"] else _STATES.get(row["status"], row["status"]) for row in rows]
    yield Grid(
        "Sweep",
        [*varied.values(), "State", "Annualized (USD/yr)", "Capital (USD)", "Operating (USD/yr)"],
        [
            [*(row[path] for path in varied), state, *(money(row.get(key)) for key in costs)]
            for row, state in zip(rows, states, strict=True)
        ],
        "A .csv or .xlsx file also has each run's products, recycles, columns and warnings.",
    )
    if failed := [[*(row[path] for path in varied), row["message"]] for row in rows if row["message"]]:
        yield Grid("Runs that failed or fall short", [*varied.values(), "Reason"], failed)
