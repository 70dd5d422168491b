"""The W3C XML conformance suite, for a namespace-aware, non-validating XML 1.0 processor.

A case passes if a document that is not well-formed is refused, and any other loads and has the
content of the suite's canonical output. External entities are allowed.
"""

from lxml import etree

import relxml
from relxml.model.node import COMMENT, ELEMENT, TEXT
from relxml.xmlio.reader import Source, read_events

BLANK_START = "blank lines before the declaration are read past, on purpose"
MARK_WINS = "a byte-order mark overrules the declared encoding, on purpose"
NAME_BY_REFERENCE = "a fifth-edition name spelled with character references inside an entity"
INSTRUCTION_IN_DTD = "the output has an instruction from the DTD, which is not a node"
DEVIATIONS = {
    "not-wf-sa-147": BLANK_START,
    "sgml02": BLANK_START,
    "o-p01fail1": BLANK_START,
    "o-p22fail1": BLANK_START,
    "hst-lhs-007": MARK_WINS,
    "hst-lhs-008": MARK_WINS,
    "rmt-e3e-13": "an undeclared entity is refused, where the suite would have it dropped",
    "invalid-sa-140": NAME_BY_REFERENCE,
    "invalid-sa-141": NAME_BY_REFERENCE,
    "ibm-valid-P28-ibm28v02.xml": INSTRUCTION_IN_DTD,
    "ibm-valid-P29-ibm29v01.xml": INSTRUCTION_IN_DTD,
    "ibm-valid-P29-ibm29v02.xml": INSTRUCTION_IN_DTD,
}
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"


def applies(case):
    return (
        case.get("VERSION", "1.0") == "1.0"
        and "1.1" not in case.get("RECOMMENDATION")
        and "5" in case.get("EDITION", "5")
        and case.get("NAMESPACE") != "no"
        and case.get("TYPE") != "error"
    )


def cases(suite):
    """(folder, case) of each that applies. The catalog's own xml:base is wrong for one part."""
    parser = etree.XMLParser(load_dtd=True, attribute_defaults=True, resolve_entities=True)
    for case in filter(applies, etree.parse(suite / "xmlconf.xml", parser).iter("TEST")):
        bases = [group.get(XML_BASE, "") for group in case.iterancestors()]
        folder = suite.joinpath(*reversed(bases))
        yield folder if (folder / case.get("URI")).exists() else suite / "eduni" / "misc", case


def canonical(source):
    """The events of a document as the suite's output has them: no comments, attributes sorted."""
    result = []
    for event in read_events(source)[0]:
        if event[0] == ELEMENT:
            result.append((event[1], dict(event[2]), dict(event[3])))
        elif event[0] == TEXT:
            result.extend(event[1])
        elif event[0] != COMMENT:
            result.append(event)
    return result


def passes(db, suite, folder, case):
    try:
        db.load(folder / case.get("URI"), "case", replace=True, dtd=suite, external_entities=True)
    except relxml.DocumentError:
        return case.get("TYPE") == "not-wf"
    if case.get("OUTPUT") is None:
        return case.get("TYPE") != "not-wf"
    stored = Source.of_text(db.query("/").serialize())
    return canonical(stored) == canonical(Source.of(folder / case.get("OUTPUT")))


def test_conformance(db, shared):
    suite = shared / "w3c" / "xmlconf"
    outcomes = {case.get("ID"): passes(db, suite, folder, case) for folder, case in cases(suite)}
    assert {name for name, passed in outcomes.items() if not passed} == set(DEVIATIONS)
    assert len(DEVIATIONS) / len(outcomes) < 0.01
