"""Named figures, each with its peer's value and its bound, and the JSON file that collects them.

A figure replaces the one of the same topic and name, so partial runs add up to one whole record.
"""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class Figure:
    topic: str
    name: str
    value: float
    unit: str = "s"
    """Seconds are shown in the unit that suits them; any other unit is shown as it is."""
    peer: float | None = None
    peer_name: str | None = None
    """If set, the bounds are on the ratio to the peer; if not, on the value itself."""
    at_most: float | None = None
    at_least: float | None = None
    aim: float | None = None
    detail: bool = False
    """One of many rows behind a summary, such as a single query."""
    data: str = ""
    """What it was measured on."""
    note: str = ""

    @property
    def ratio(self):
        return self.value / self.peer if self.peer else None

    @property
    def holds(self):
        """Whether it is within its bounds; `None` without a bound, or without the peer."""
        judged = self.ratio if self.peer_name else self.value
        if judged is None or (self.at_most is None and self.at_least is None):
            return None
        return (self.at_most is None or judged <= self.at_most) and (
            self.at_least is None or judged >= self.at_least
        )

    def cells(self):
        """The figure as a row under `HEADINGS`."""
        unit = "" if self.peer_name else f" {self.unit}"
        bounds = [("≥", self.at_least), ("≤", self.at_most)]
        bound = ", ".join(
            f"{sign} {value:g}{unit}".strip() for sign, value in bounds if value is not None
        )
        return [
            f"{self.name} ({self.note})" if self.note else self.name,
            quantity(self.value, self.unit),
            "" if self.peer is None else quantity(self.peer, self.unit),
            "" if self.peer is None else self.peer_name,
            "" if self.ratio is None else rounded(self.ratio),
            bound + ("" if self.aim is None else f" (aim {self.aim:g})"),
            {True: "holds", False: "MISSED", None: ""}[self.holds],
        ]


HEADINGS = ["figure", "relxml", "peer", "the peer is", "ratio", "bound", ""]


def rounded(number):
    """Three significant digits, or the whole number, and never an exponent."""
    if abs(number) >= 100 or number == int(number):
        return f"{number:,.0f}"
    return f"{float(f'{number:.3g}'):f}".rstrip("0").rstrip(".")


def quantity(value, unit):
    if unit == "s" and value < 1:
        value, unit = value * 1000, "ms"
    return f"{rounded(value)} {unit}".strip()


def read(path):
    """The description of the machine, and the figures."""
    stored = json.loads(Path(path).read_bytes())
    return stored["machine"], [Figure(**entry["figure"]) for entry in stored["figures"]]


def add(path, machine, figures):
    path = Path(path)
    described, earlier = read(path) if path.exists() else ({}, [])
    latest = {(figure.topic, figure.name): figure for figure in [*earlier, *figures]}
    entries = [
        {"figure": asdict(figure), "ratio": figure.ratio, "holds": figure.holds}
        for figure in latest.values()
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}")
    stored = {"machine": described | machine, "figures": entries}
    partial.write_text(json.dumps(stored, indent=1) + "\n")
    partial.replace(path)


def by_topic(figures):
    topics = {}
    for figure in figures:
        topics.setdefault(figure.topic, []).append(figure)
    return topics


def text_table(figures):
    rows = [HEADINGS, *(figure.cells() for figure in figures)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, "<>><><<", widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
