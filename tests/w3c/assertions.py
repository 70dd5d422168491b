"""Judging an outcome against a case's assertions. An error passes only with the right code."""

import re
from xml.parsers import expat

from lxml import etree

import relxml

_ERROR_NAMESPACE = "http://www.w3.org/2005/xqt-errors"
_REGEX_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.VERBOSE, "q": 0}
_CONDITIONS = {
    "assert": "boolean(({}))",
    "assert-deep-eq": "deep-equal($result, ({}))",
    "assert-type": "$result instance of {}",
    "assert-eq": """let $expected := ({}) return count($result) eq 1 and (
        if (data($result) instance of xs:untypedAtomic) then $result = $expected
        else $result eq $expected or ($result ne $result and $expected ne $expected))""",
    "assert-permutation": """let $expected := ({}) return count($result) eq count($expected) and (
        deep-equal($result, $expected) or (every $item in $result satisfies
        count($result[deep-equal(., $item)]) eq count($expected[deep-equal(., $item)])))""",
}


class Judge:
    """Holds the outcome of one case: a `Result`, or the `relxml.Error` raised instead.

    `evaluate(expression, **options)` runs a query with the result bound to `$result`.
    """

    def __init__(self, case, outcome, evaluate):
        self.case = case
        self.outcome = outcome
        self.evaluate = evaluate

    def holds(self, assertion):
        kind = etree.QName(assertion).localname
        parts = assertion.iterfind("{*}*")
        if kind == "any-of":
            return any(map(self.holds, parts))
        if kind == "all-of":
            return all(map(self.holds, parts))
        if kind in ("error", "assert-serialization-error"):
            return self._raised(assertion.get("code"), kind != "error")
        if isinstance(self.outcome, relxml.Error):
            return False
        if kind == "not":
            return not self.holds(next(parts))
        try:
            return self._value_holds(kind, assertion, self.case.text_of(assertion))
        except relxml.Error:
            return False

    def _value_holds(self, kind, assertion, text):
        match kind:
            case "assert-true" | "assert-false":
                return len(self.outcome) == 1 and self.outcome.one() is (kind == "assert-true")
            case "assert-empty" | "assert-count":
                return len(self.outcome) == int(text.strip() or 0)
            case "assert-string-value":
                actual = self.evaluate("string-join($result ! string(), ' ')").one()
                if assertion.get("normalize-space") in ("true", "1"):
                    return _words(actual) == _words(text)
                return actual == text
            case "assert-xml":
                # Passing the result through a query leaves its own output options behind.
                actual = self.evaluate("$result").serialize()
                return _same_xml(actual, text, assertion.get("ignore-prefixes") in ("true", "1"))
            case "serialization-matches":
                return _matches(self.serialized(), text, assertion.get("flags", ""))
        # An assertion is XPath, in which these two characters stand for themselves.
        condition = _CONDITIONS[kind].format(text.replace("&", "&amp;").replace("\r", "&#13;"))
        focus = {"context": self.outcome} if kind == "assert" and len(self.outcome) == 1 else {}
        return self.evaluate(condition, **focus).one() is True

    def serialized(self):
        # Whether there is a declaration by default is up to the product; the suite assumes one.
        chosen = "omit-xml-declaration" in self.case.statements[-1]
        return self.outcome.serialize(**({} if chosen else {"omit_xml_declaration": False}))

    def _raised(self, code, in_serialization):
        error = self.outcome
        if not isinstance(error, relxml.Error) and (in_serialization or code.startswith("SE")):
            try:
                self.serialized()
            except relxml.Error as raised:
                error = raised
        if not isinstance(error, relxml.QueryError):
            return False
        expanded = code if code.startswith("Q{") else f"Q{{{_ERROR_NAMESPACE}}}{code}"
        return code == "*" or expanded == f"Q{{{error.namespace}}}{error.code}"


def _words(text):
    return re.findall(r"[^ \t\r\n]+", text)


def _matches(actual, pattern, flags):
    pattern = re.escape(pattern) if "q" in flags else pattern
    return re.search(pattern, actual, sum(_REGEX_FLAGS[flag] for flag in flags)) is not None


def _same_xml(actual, expected, ignore_prefixes):
    if expected.lstrip().startswith("<?xml "):
        expected = expected.partition("?>")[2].strip()
    if actual == expected:
        return True
    try:
        parsed = _parsed(actual, ignore_prefixes)
        # The catalog sets some expected elements off with line breaks that are not part of them.
        padded = re.fullmatch(r"\s*(<.*>)\s*", expected, re.DOTALL)
        candidates = {expected, padded[1] if padded else expected}
        return any(parsed == _parsed(text, ignore_prefixes) for text in candidates)
    except expat.ExpatError:
        return False


def _parsed(fragment, ignore_prefixes):
    """All that canonical XML keeps of a fragment: prefixes and in-scope namespaces too."""
    events, scopes, declared = [], [{}], {}

    def start(name, attributes):
        scopes.append({prefix: uri for prefix, uri in (scopes[-1] | declared).items() if uri})
        declared.clear()
        events.append(("start", name, attributes, None if ignore_prefixes else scopes[-1]))

    def end(name):
        scopes.pop()
        events.append(("end",))

    def text(data):
        events.append(events.pop() + data if isinstance(events[-1], str) else data)

    parser = expat.ParserCreate(namespace_separator="\x01")
    parser.namespace_prefixes = not ignore_prefixes
    parser.StartNamespaceDeclHandler = declared.__setitem__
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.CommentHandler = lambda data: events.append(("comment", data))
    parser.ProcessingInstructionHandler = lambda *parts: events.append(("instruction", *parts))
    parser.Parse(f"<fragment>{fragment}</fragment>", True)
    return events
