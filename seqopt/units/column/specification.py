"""A column as a case states it, in SI units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from seqopt.thermo.constants import ATMOSPHERE
from seqopt.units.column.hardware import Existing, Hardware

ENDS = ("distillate", "bottoms")  # the first two outlets; the side draws follow


@dataclass(frozen=True)
class Specification:
    """One specification of a rated column.

    kind: reflux_ratio, boilup_ratio, distillate_flow, bottoms_flow, reboiler_duty, condenser_duty,
    condenser_temperature, reboiler_temperature, or, with a component, distillate_purity, bottoms_purity,
    distillate_recovery, bottoms_recovery. By mass there are distillate_mass_flow and bottoms_mass_flow, in kg/s, and
    distillate_mass_purity and bottoms_mass_purity.
    """

    kind: str
    value: float
    component: str | None = None


@dataclass(frozen=True)
class SideDraw:
    to: str
    stage: int | None  # None: for a design method to place, by `composition`
    flow: float | None  # None: for the optimizer to find
    vapor: bool = False
    composition: Mapping[str, float] | None = None
    range: tuple[float, float] | None = None  # for the optimizer, which starts from `flow`
    flow_by_mass: bool = False  # flow and range are in kg/s


@dataclass(frozen=True)
class Column:
    """`distillate` and `bottoms` name columns ("C2", "C2.upper", "C2.top"), units, recycles or products."""

    distillate: tuple[str, ...]
    bottoms: tuple[str, ...]
    pressure: float | None = ATMOSPHERE  # at the top, with the case's default applied; None: auto
    pressure_range: tuple[float, float] | None = None  # for the optimizer, which starts from `pressure`
    max_top_temperature: float | None = None  # bounds an automatic pressure
    pressure_drop: float = 0.0  # over the whole column
    pressure_drop_per_stage: float = 0.0
    condenser: str = "total"  # total | partial | none | decanter
    reboiler: str = "partial"  # partial | none
    efficiency: float | None = None  # of a tray: Murphree's in stage methods, overall in the others
    hardware: Hardware = field(default_factory=Hardware)
    side_draws: tuple[SideDraw, ...] = ()
    # For design
    reflux_factor: float = 1.2
    gilliland: str = "eduljee"  # or molokanov
    stage_factor: float | None = None  # N/Nmin of the quick method
    keys: tuple[str, str] | None = None  # light, heavy
    recovery: tuple[float, float] | None = None  # of the light key overhead, of the heavy key below
    # For rating
    stages: int | None = None
    feed_stage: int | None = None  # for every inlet stream not in `feed_stages`
    feed_stages: Mapping[str, int] = field(default_factory=dict)  # by stream name
    specifications: tuple[Specification, ...] = ()
    branch_flows: Mapping[str, float] = field(default_factory=dict)  # of branches that are not recycles
    branch_mass_flows: Mapping[str, float] = field(default_factory=dict)  # likewise, in kg/s
    max_bottom_temperature: float | None = None  # with the case's default applied
    pressure_drop_per_tray: float = 0.0  # of a real tray; at most one of the pressure drops is set
    auto_pressure_drop: bool = False  # from the hydraulics
    # With `condenser: decanter`, one layer is the reflux and the other is the distillate.
    reflux_layer: str = "organic"  # organic | aqueous | light | heavy
    decanter_temperature: float | None = None  # None: the bubble point
    # Where a simulation starts: by component, its flow in the liquid from each stage, per mole of all that is fed.
    liquid_guess: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    existing: Existing | None = None  # it is built already, so it has `stages`, and costs no capital
    dividing_wall: bool = False  # shorthand for a prefractionator in its shell
    shell: str | None = None  # the column on the other side of its wall
    keep_stages: bool = False  # an optimizer moves neither its stages nor its feed points
    vapor_split: float | None = None  # the share of its rising vapour that must pass on the other side of its wall
    # Where a search has tried the column already, the internals that `auto` starts from. It is no key of a case.
    tried_internals: str | None = field(default=None, compare=False)

    @property
    def holds_stages(self) -> bool:
        """Whether the number of its stages is no decision variable."""
        return self.keep_stages or self.existing is not None

    @property
    def has_pressure_drop(self) -> bool:
        return bool(self.pressure_drop or self.pressure_drop_per_stage or self.drop_follows_trays)

    @property
    def has_open_draw(self) -> bool:
        return any(draw.flow is None for draw in self.side_draws)

    @property
    def destinations(self) -> dict[str, tuple[str, ...]]:
        """Where the branches of each outlet go."""
        sides = {f"side{number}": (draw.to,) for number, draw in enumerate(self.side_draws, 1)}
        return {ENDS[0]: self.distillate, ENDS[1]: self.bottoms, **sides}

    @property
    def design_reflux(self) -> float | None:
        """The reflux ratio that a design is to keep. That of a column with `stages` belongs to its rating."""
        ratios = (asked.value for asked in self.specifications if asked.kind == "reflux_ratio")
        return None if self.stages else next(ratios, None)

    @property
    def drop_follows_trays(self) -> bool:
        """Whether the pressure drop is known only once the column has been sized."""
        return bool(self.pressure_drop_per_tray or self.auto_pressure_drop)
