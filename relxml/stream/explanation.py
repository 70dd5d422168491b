"""A projector as text, with what the DTD of a file adds to it."""

from __future__ import annotations

from textwrap import fill, indent

from relxml.errors import printable
from relxml.model.node import ELEMENT
from relxml.stream.projector import Projector
from relxml.xmlio.dtd import Dtd
from relxml.xmlio.handler import Handler
from relxml.xmlio.parser import Parser, ReadOptions
from relxml.xmlio.source import Source


def explain(projector: Projector, source: Source, options: ReadOptions) -> str:
    lines = ["The projection keeps", indent(str(projector), "  ")]
    dtd = _dtd_of(source, options)
    for place in projector.root.all:
        name = place.test.local
        is_search = place.edge != "child" and place.test.kind == ELEMENT and name
        if not is_search or not (place.level or place.below) or dtd.entities.has_markup:
            continue
        below = {element: dtd.descendants(element) for element in sorted(dtd.content_models)}
        if skipped := [e for e, names in below.items() if names is not None and name not in names]:
            note = f"By the DTD, the search for {place} does not look inside: {', '.join(skipped)}"
            lines.append(fill(printable(note), 100, subsequent_indent="  ", break_on_hyphens=False))
    return "\n".join(lines)


def _dtd_of(source: Source, options: ReadOptions) -> Dtd:
    started: list[object] = []

    def ignore(*_: object) -> None:
        pass

    handler = Handler(lambda name, _: started.append(name), *[ignore] * 6)
    parser = Parser(source, handler, options._replace(progress=None))
    for _ in parser.steps():
        if started:
            break
    return parser.dtd
