"""The search over tasks: best first, on a graph in which a stream needs one task, and a task all of its outlets (AO*).

A stream that has not been looked into counts with an estimate of all that is left, and a task with its rough cost. Only
what lies on the most promising flowsheet is expanded or worked out. A first pass distrusts the estimates, and so dives
for a complete flowsheet. Later passes trust them, and take in whatever comes within an ever wider margin of the best.
A task that proves dearer than its rough cost counts as dearer on other streams of the same components too.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from seqopt.synthesis.estimates import Estimator
from seqopt.synthesis.tasks import Generator, Step, Stream, Task, destination

# The weights on estimates until there is a flowsheet: at first, and once the effort is spent.
_DIVE, _HEADLONG = 1.6, 5.0
_MARGINS = (0.0, 0.08, 0.2, 0.3, 0.5, 1.5)  # of the best cost
_TRUSTED, _AFTER_A_FAILURE = 0.8, 3.0  # how far the lesson of one task holds for the others of its kind
_WITHOUT_SOLVENTS = 0.25  # of the effort, and beyond it
_DEAD_END = 20.0  # times the first estimate of the whole
_DEEPEST = 24  # steps in a row
_KEPT = 24  # flowsheets for one stream
_LAST_RESORT = 4.0  # times the effort, after which even a search without a flowsheet ends


class Plan(NamedTuple):
    """All that is done with a stream. Without a step, it is a product or a waste, or goes back whole."""

    cost: float
    stream: Stream
    step: Step | None = None
    onward: tuple[Plan, ...] = ()
    product: str | None = None

    @property
    def steps(self) -> list[Step]:
        return [self.step, *(step for plan in self.onward for step in plan.steps)] if self.step else []

    @property
    def name(self) -> str:
        return ", ".join(step.label for step in self.steps if step.label)


@dataclass(eq=False)
class _Branch:
    task: Task
    kind: tuple  # what it shares with the same task on another stream of the same components
    rest: float  # the estimate of all that follows; infinite once the task has failed
    adds_a_solvent: bool
    unfinished: tuple[tuple, ...]  # the kinds of its outlets that are no products
    step: Step | None = None
    nodes: Sequence[_Node] = ()


@dataclass(eq=False)
class _Node:
    stream: Stream
    guess: float
    end: tuple[str | None, float] | None  # the product that it is, with the cost of its losses
    branches: list[_Branch] | None = None
    value: float = 0.0
    exhausted: float = -1.0  # the margin within which nothing is left to do


@dataclass(eq=False)
class Search:
    estimator: Estimator
    generators: Sequence[Generator]
    effort: float
    advance: Callable[[], None]
    rejected: dict[str, str] = field(default_factory=dict)  # tasks on the fresh feed, with their reasons
    failures: dict[str, str] = field(default_factory=dict)  # likewise of all that were worked out in vain
    surcharges: dict[str, float] = field(default_factory=dict)  # by label, on steps that disappointed when optimized
    is_cut_short: bool = False
    _nodes: dict[tuple, _Node] = field(default_factory=dict)
    _weight: float = 1.0
    _bars_solvents: bool = False
    _lessons: dict[tuple, float] = field(default_factory=dict)  # by kind: its last real cost over the rough one

    _dead_ends: set[tuple] = field(default_factory=set)  # kinds of stream, of which one could not be finished

    def __post_init__(self) -> None:
        self._root: _Node = self._node(Stream(self.estimator.pool.feed, fresh=True))
        self._root.end = None

    def dive_without_solvents(self) -> None:
        """So that tasks with solvents, of which there are many, cannot hide a flowsheet that needs none."""
        pool, self._bars_solvents = self.estimator.pool, True
        limit = pool.effort + _WITHOUT_SOLVENTS * self.effort
        self._reweigh(_DIVE)
        while pool.effort < limit and not self._is_solved(self._root) and self._work(self._root, 0.0):
            pass
        self._bars_solvents = False

    def run(self, wanted: int, ample: float, is_hurried: Callable[[], bool] = bool) -> None:
        """Until the effort is spent, or `wanted` flowsheets are known and all within the `ample` margin of the best.

        It may be run again, and then goes on from where it was.
        """
        pool, root = self.estimator.pool, self._root
        limit = pool.effort + self.effort
        for weight, most in ((_DIVE, limit), (_HEADLONG, limit + (_LAST_RESORT - 1.0) * self.effort)):
            self._reweigh(weight)
            while pool.effort < most and not (self._is_solved(root) and weight == _HEADLONG) and self._work(root, 0.0):
                pass
        self._reweigh(1.0)
        for margin in _MARGINS:
            if margin > ample and len(self.plans()) >= wanted:
                break
            while root.value < math.inf and pool.effort < limit and self._work(root, margin * root.value):
                limit = pool.effort if is_hurried() else limit
            if margin <= _MARGINS[1]:
                self.is_cut_short = pool.effort >= limit and root.value < math.inf

    @property
    def untried(self) -> int:
        """The tasks that might work, but were left out for their rough cost."""
        return sum(not b.step and b.rest < math.inf for node in self._nodes.values() for b in node.branches or ())

    def _node(self, outlet: Stream) -> _Node:
        stream = outlet.onward
        if stream.key not in self._nodes:
            end = destination(self.estimator.pool, stream) if stream.flows.any() else (None, 0.0)
            node = self._nodes[stream.key] = _Node(stream, self.estimator.rest(stream), end)
            if end and end[1] > 0.0:  # it may pay to win back what it loses
                node.guess = self.estimator.column_cost(1.5 * float(stream.flows @ (self.estimator.pool.prices > 0.0)))
            self._update(node)
        return self._nodes[stream.key]

    def _cost(self, branch: _Branch) -> float:
        if self._bars_solvents and branch.adds_a_solvent:
            return math.inf
        surcharge = self.surcharges.get(branch.task.label, 0.0)
        if branch.step:
            return surcharge + branch.step.cost + sum(node.value for node in branch.nodes)
        estimate = self._lessons.get(branch.kind, 1.0) * branch.task.estimate + branch.rest
        return surcharge + self._weight * estimate + self._dread(branch.unfinished)

    def _dread(self, kinds: Iterable[tuple]) -> float:
        """A dive keeps away from streams like those that have led nowhere."""
        return _DEAD_END * self._root.guess if self._weight > 1.0 and not self._dead_ends.isdisjoint(kinds) else 0.0

    def _guess(self, node: _Node) -> float:
        return self._weight * node.guess + self._dread([node.stream.kind] * (node.end is None))

    def _update(self, node: _Node) -> None:
        costs = [self._guess(node)] if node.branches is None else map(self._cost, node.branches)
        node.value = min([*costs, node.end[1] if node.end else math.inf])
        if node.value == math.inf and not self._bars_solvents:
            self._dead_ends.add(node.stream.kind)

    def _reweigh(self, weight: float) -> None:
        self._weight, seen = weight, set[_Node]()

        def visit(node: _Node) -> None:
            seen.add(node)
            for onward in (n for branch in node.branches or () for n in branch.nodes):
                if onward not in seen:
                    visit(onward)
            node.exhausted = -1.0
            self._update(node)

        visit(self._root)

    def _is_solved(self, node: _Node) -> bool:
        return bool(self._plans(node, {}, 1))

    def _work(self, node: _Node, margin: float, depth: int = 0) -> bool:
        """Do one thing for the best flowsheet within the margin that is not complete yet; False if there is none."""
        if node.exhausted >= margin or (node.end and node.end[1] == 0.0):
            return False
        before = node.value
        self._update(node)
        worked = node.value != before
        if node.branches is None and not worked and self._guess(node) <= node.value + margin:
            node.branches, worked = self._branches(node.stream) if depth < _DEEPEST else [], True
        for branch in sorted(node.branches or (), key=self._cost):
            left = margin - (float(self._cost(branch)) - float(node.value))  # NaN where both are infinite
            if worked or not left >= 0.0:
                break
            if branch.step is None:
                self._work_out(node, branch)
                worked = True
            else:
                dearest = sorted(branch.nodes, key=lambda onward: -onward.value)
                worked = any(self._work(onward, left, depth + 1) for onward in dearest)
        self._update(node)
        node.exhausted = -1.0 if worked else margin
        return worked

    def _branches(self, stream: Stream) -> list[_Branch]:
        branches = []
        for task in (task for generate in self.generators for task in generate(self.estimator, stream)):
            if task.estimate < math.inf:
                rests = [self.estimator.rest(outlet.onward) for outlet in task.outlets]
                adds = task.entrains or any(outlet.flows[self.estimator.pool.fed :].any() for outlet in task.outlets)
                unfinished = tuple(o.onward.kind for o, left in zip(task.outlets, rests, strict=True) if left > 0.0)
                branches.append(_Branch(task, (task.label, stream.members), sum(rests), adds, unfinished))
            elif stream.fresh:
                self.rejected.setdefault(task.label, str(task.work_out()))
        self.advance()
        return branches

    def _work_out(self, node: _Node, branch: _Branch) -> None:
        step = branch.task.work_out()
        if isinstance(step, str):
            branch.rest, self._lessons[branch.kind] = math.inf, _AFTER_A_FAILURE
            self.failures.setdefault(branch.task.label or "the recovery of a recycle", step)
            if node.stream.fresh:
                self.rejected.setdefault(branch.task.label, step)
        else:
            branch.step, branch.nodes = step, [self._node(outlet) for outlet in step.outlets]
            self._lessons[branch.kind] = max(_TRUSTED * step.cost / (branch.task.estimate or 1.0), 1.0)
        self.advance()

    def plans(self) -> list[Plan]:
        """The complete flowsheets, the cheapest first. Of those with the same name, only the cheapest is kept."""
        return self._plans(self._root, {}, _KEPT)

    def _plans(self, node: _Node, known: dict[_Node, list[Plan]], most: int) -> list[Plan]:
        if node not in known:
            known[node] = []
            found = [Plan(node.end[1], node.stream, product=node.end[0])] if node.end else []
            for branch in node.branches or ():
                for onward in itertools.product(*(self._plans(n, known, most) for n in branch.nodes)):
                    if branch.step:
                        cost = (
                            self.surcharges.get(branch.task.label, 0.0) + branch.step.cost + sum(p.cost for p in onward)
                        )
                        found.append(Plan(cost, node.stream, branch.step, onward))
            named: dict[str, Plan] = {}
            for plan in sorted(found, key=lambda plan: plan.cost)[: 4 * most]:
                named.setdefault(plan.name, plan)
            known[node] = list(named.values())[:most]
        return known[node]
