"""Documents that are huge in one direction load; those past a limit are refused by its name."""

import pytest

import relxml
from relxml.limits import Limits
from relxml.xmlio import feeder
from relxml.xmlio.reader import ReadOptions, Source, read_events
from relxml.xmlio.source import BLOCK_SIZE

LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)) + '<!ENTITY e0 "ha">'
CHAIN = "".join(f'<!ENTITY e{n} "&e{n + 1};">' for n in range(30_000)) + '<!ENTITY e30000 "x">'
LONG = "x" * 100_000
SMALL = Limits(depth=50, text_size=1000)

REFUSED = {
    "laughs": (f"<!DOCTYPE a [{LAUGHS}]><a>&e9;</a>", Limits(), "entity_expansion"),
    "laughs-in-attribute": (f"<!DOCTYPE a [{LAUGHS}]><a b='&e9;'/>", Limits(), "entity_expansion"),
    "laughs-in-default": (
        f"<!DOCTYPE a [{LAUGHS}<!ATTLIST a b CDATA '&e9;'>]><a/>",
        Limits(),
        "entity_expansion",
    ),
    "quadratic": (
        f"<!DOCTYPE a [<!ENTITY e '{LONG}'>]><a>{'&e;' * 50_000}</a>",
        Limits(),
        "entity_expansion",
    ),
    "defaults": (
        f"<!DOCTYPE a [<!ATTLIST b c CDATA '{LONG}'>]><a>{'<b/>' * 50_000}</a>",
        Limits(),
        "entity_expansion",
    ),
    "chain": (f"<!DOCTYPE a [{CHAIN}]><a>&e0;</a>", Limits(), "nest more than"),
    "depth": ("<a>" * 51 + "</a>" * 51, SMALL, "depth = 50"),
    "text": (f"<a>{LONG}</a>", SMALL, "text_size = 1000"),
    "attribute": (f"<a b='{LONG}'/>", SMALL, "text_size = 1000"),
    "comment": (f"<a><!--{LONG}--></a>", SMALL, "text_size = 1000"),
    "endless-name": (f"<a{LONG * 20}", Limits(markup_size=1000), "markup_size = 1000"),
    "endless-entity": (
        f"<!DOCTYPE a [<!ENTITY e '{LONG * 20}",
        Limits(markup_size=1000),
        "markup_size = 1000",
    ),
    "endless-comment": (f"<a><!--{LONG * 20}", SMALL, "text_size = 1000"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_past_a_limit_nothing_is_stored(case):
    xml, limits, message = REFUSED[case]
    with relxml.connect(":memory:", limits=limits) as database:
        with pytest.raises(relxml.LimitError, match=message):
            database.loads(xml, "a")
        assert database.documents() == []
    with pytest.raises(relxml.LimitError, match=message):
        read_events(Source.of_text(xml), ReadOptions(limits=limits))


@pytest.mark.parametrize(
    ("xml", "query", "expected"),
    [
        ("<a>" * 20_000 + "</a>" * 20_000, "count(//a)", 20_000),
        ("<a " + " ".join(f"b{n}=''" for n in range(20_000)) + "/>", "count(//@*)", 20_000),
        ("<a>" + "".join(f"<b{n}/>" for n in range(20_000)) + "</a>", "count(/a/*)", 20_000),
    ],
    ids=["deep", "attributes", "names"],
)
def test_extreme_shapes_come_back(xml, query, expected):
    with relxml.connect(":memory:") as database:
        database.loads(xml, "a")
        database.loads(database.dumps("a"), "again")
        assert database.query(query, doc="again").one() == expected


@pytest.mark.parametrize(
    ("template", "unit", "value"),
    [
        ("<a b='{}'/>", "0123456789", "0123456789"),
        ('<a b="{}"/>', "é' &amp;\r\n", "é' & "),
        ("<a><!--{}--></a>", "<b c='d'>x-y</b>\r\n", "<b c='d'>x-y</b>\n"),
        ("<a><?p {}?></a>", "é? >", "é? >"),
    ],
)
def test_the_parser_does_not_scan_a_huge_token_again_and_again(monkeypatch, template, unit, value):
    unfinished = []
    feed = feeder.Feeder.feed

    def watched(self, data, final=False):
        feed(self, data, final)
        unfinished.append(self.fed - self.parser.CurrentByteIndex)

    monkeypatch.setattr(feeder.Feeder, "feed", watched)
    count = 12 * BLOCK_SIZE // len(unit)
    events, _ = read_events(Source.of_text(template.format(unit * count)))
    attributes = events[1][2]
    assert (attributes[0][1] if attributes else events[2][-1]) == value * count
    assert max(unfinished) < 4 * BLOCK_SIZE


def test_the_line_of_an_error_after_a_huge_comment():
    with pytest.raises(relxml.DocumentError) as refusal:
        read_events(Source.of_text("<a><!--" + "line\n" * 400_000 + "--></b>"))
    assert refusal.value.line == 400_001
