"""Turn the recorded figures into the manual's tables and chart: `python -m bench.report`.

In each page under docs/, whatever stands between `<!-- figures: TOPIC -->` and `<!-- end -->` is
replaced by the tables of that topic. A topic is a benchmark file's name without `test_`, or
`machine` for the hardware and versions. Topics that have no figures leave their place as it is,
so each table names the processor that it was measured on.
"""

import re
from pathlib import Path

import click

from bench import chart
from bench.harness import figures as recorded
from tests.shared_data import PROJECT

PLACE = re.compile(r"(<!-- figures: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_ALIGNMENT = ["---", "--:", "--:", "---", "--:", "---", "---"]


def table(figures):
    """A Markdown table, without the columns that would be empty."""
    rows = [[_escaped(cell) for cell in figure.cells()] for figure in figures]
    headings, kept = list(recorded.HEADINGS), [any(column) for column in zip(*rows, strict=True)]
    peers = {figure.peer_name for figure in figures if figure.peer is not None}
    if len(peers) == 1:
        headings[headings.index("peer")] = peers.pop()
        kept[headings.index("the peer is")] = False
    return "\n".join(
        "| " + " | ".join(cell for cell, keep in zip(row, kept, strict=True) if keep) + " |"
        for row in [headings, _ALIGNMENT, *rows]
    )


def _escaped(cell):
    return re.sub(r"([*|<_])", r"\\\1", cell).replace("MISSED", "**missed**")


def section(figures, processor):
    main = [figure for figure in figures if not figure.detail]
    details = [figure for figure in figures if figure.detail]
    data = "; ".join(dict.fromkeys(figure.data for figure in figures if figure.data))
    parts = [table(main)] if main else []
    if details:
        parts.append(f"<details><summary>Each figure</summary>\n\n{table(details)}\n\n</details>")
    return "\n\n".join([*parts, f"Data: {data}. Processor: {processor}."])


def describe(machine):
    machine = dict(machine)
    hardware = "{cores} cores, {memory} of memory, {system}".format_map(machine)
    for name in ("processor", "cores", "memory", "system"):
        del machine[name]
    versions = ", ".join(f"{name} {version}" for name, version in machine.items())
    return f"Measured on {hardware}, with {versions}."


def fill(text, sections, placed):
    def replace(place):
        if (topic := place[2]) not in sections:
            return place[0]
        placed.add(topic)
        return f"{place[1]}\n{sections[topic]}\n\n{place[3]}"

    return PLACE.sub(replace, text)


@click.command(help=__doc__)
@click.option(
    "--figures",
    "path",
    type=click.Path(exists=True, dir_okay=False),
    default=PROJECT / ".benchmarks" / "figures.json",
    help="The JSON file that the benchmarks wrote.",
)
@click.option(
    "--docs",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default=PROJECT / "docs",
    help="The folder of the pages, which also gets performance.svg.",
)
@click.option("--print", "show", is_flag=True, help="Print all tables and change no file.")
def main(path, docs, show):
    machine, figures = recorded.read(path)
    sections = {"machine": describe(machine)}
    for topic, rows in recorded.by_topic(figures).items():
        sections[topic] = section(rows, machine["processor"])
    if show:
        click.echo("\n\n".join(f"## {topic}\n\n{text}" for topic, text in sections.items()))
        return
    placed = set()
    for page in docs.glob("*.md"):
        text = page.read_text("utf-8")
        if (filled := fill(text, sections, placed)) != text:
            page.write_text(filled, "utf-8")
    if svg := chart.draw(figures):
        (docs / "performance.svg").write_bytes(svg)
    if unplaced := [topic for topic in sections if topic not in placed]:
        click.echo(f"No page has a place for: {', '.join(unplaced)}", err=True)


if __name__ == "__main__":
    main()
