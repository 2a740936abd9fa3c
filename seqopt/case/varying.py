"""A case with some of its values changed, each named by its path, as in `recycles.heavies.flow`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seqopt.case import units
from seqopt.case.amounts import BALANCE, fraction_unit
from seqopt.case.keys import fold
from seqopt.case.model import Case
from seqopt.case.node import Node
from seqopt.case.read import case_from
from seqopt.case.sections.streams import STREAM_COMPOSITION
from seqopt.errors import InvalidInput

MOST_RUNS = 100_000


def parse_variation(text: str) -> tuple[str, list[Any]]:
    """`key=a,b,c`, or `key=from:to:count`."""
    key, _, values = text.partition("=")
    span = values.split(":")
    if not (key and values) or len(span) not in (1, 3):
        raise InvalidInput(
            f"--vary {text}: write KEY=a,b,c or KEY=from:to:count, as in recycles.heavies.flow=0.4:1.2:5."
        )
    if len(span) == 1:
        return key.strip(), [_plain(value.strip()) for value in values.split(",")]
    first, last, steps = (Node(part, f"--vary {key}") for part in span)
    (low, unit), (high, other) = first.measure(), last.measure()
    count = steps.whole(2, MOST_RUNS)
    if unit and other and unit != other:
        raise InvalidInput(f"--vary {key}: give both ends in one unit.")
    numbers = (low + (high - low) * k / (count - 1) for k in range(count))
    return key.strip(), [_plain(f"{number:.12g} {unit or other}".strip()) for number in numbers]


def _plain(value: str) -> float | str:
    return float(value) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,2})?", value) else value


def varied(case: Case, changes: Mapping[str, Any]) -> Case:
    """A bare number takes the unit of the value that it replaces. Other fractions make room for a changed one."""
    root, folder = _source(case)
    content = root.value
    for path, value in changes.items():
        content = _with(content, path, value, "", [])
    return case_from(Node(content), folder)


def unit_at(case: Case, path: str, value: Any) -> str:
    """The unit that `value` takes at `path`; empty if it has its own, or needs none."""
    taken: list[str] = []
    root, _ = _source(case)
    _with(root.value, path, value, "", taken)
    return "".join(taken)


def _source(case: Case) -> tuple[Node, Path]:
    return case.source or (Node(case.to_dict()), Path())


def _with(content: Any, path: str, value: Any, parent: str, taken: list[str]) -> Any:
    """`taken` receives the unit that a bare number took."""
    if not path:
        return _in_unit_of(content, value, taken)
    if isinstance(content, list):
        number, _, rest = path.partition(".")
        if not (number.isdigit() and 1 <= int(number) <= len(content)):
            raise InvalidInput(f"{parent} is a list: follow it with a number from 1 to {len(content)}.")
        return [
            _with(item, rest, value, parent, taken) if at == int(number) else item for at, item in enumerate(content, 1)
        ]
    if isinstance(content, str) and fold(parent) in ("economics", "thermo"):  # their short forms
        content = {"basis" if fold(parent) == "economics" else "model": content}
    if content is not None and not isinstance(content, Mapping):
        raise InvalidInput(f"{parent} is one value, and has no part '{path}'.")
    changed, parts = dict(content or {}), path.split(".")
    # A name may itself hold dots, so the longest start of the path that is a key wins.
    spans = (
        (key, k) for k in range(len(parts), 0, -1) for key in changed if fold(str(key)) == fold(".".join(parts[:k]))
    )
    key, used = next(spans, (parts[0], 1))
    changed[key] = _with(changed.get(key), ".".join(parts[used:]), value, key, taken)
    return _rescaled(content or {}, changed, key) if fold(parent) in STREAM_COMPOSITION.spellings.split() else changed


def _in_unit_of(old: Any, value: Any, taken: list[str]) -> Any:
    if isinstance(value, str) or not isinstance(old, str):
        return value
    try:
        number, unit = float(value), units.split(old)[1]
    except (TypeError, ValueError):
        return value
    taken.append(unit)
    return f"{number!r} {unit}".strip()


def _rescaled(before: Mapping[str, Any], fractions: dict[str, Any], kept: str) -> dict[str, Any]:
    nodes = {name: Node(entry, name) for name, entry in fractions.items()}
    if any(node.says(*BALANCE) for node in nodes.values()):
        return fractions
    measures = {name: node.measure() for name, node in nodes.items()}
    shares = {name: number / _whole(nodes[name]) for name, (number, _) in measures.items()}
    old = [Node(entry, name).measure() for name, entry in before.items()]
    percentages = not any(unit for _, unit in old) and sum(number for number, _ in old) > 50.0
    if percentages:
        shares = {name: share if measures[name][1] else share / 100.0 for name, share in shares.items()}
    factor = (1.0 - shares[kept]) / (sum(shares.values()) - shares[kept] or 1.0)
    return {
        name: fractions[name] if name == kept else f"{number * factor!r} {unit}".strip()
        for name, (number, unit) in measures.items()
    }


def _whole(fraction: Node) -> float:
    try:
        return fraction_unit(fraction)[0]
    except InvalidInput:  # the reader refuses it, with its full path
        return 1.0
