"""String functions, collations and URIs."""

import pytest

from tests.outcomes import outcome, strings

UCA = "http://www.w3.org/2013/collation/UCA"
HTML = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("concat('a', (), 1.50, 1e0, true())", '"a1.51true"'),
        ("string-join(1 to 3, '-')", '"1-2-3"'),
        ("substring('12345', 1.5, 2.6)", '"234"'),
        ("substring('12345', 0, 3)", '"12"'),
        ("substring('12345', -1 div 0e0, 1 div 0e0)", '""'),
        ("substring('12345', -42, 1 div 0e0)", '"12345"'),
        ("substring('12345', 0 div 0e0)", '""'),
        ("substring('12345', 0.49999999999999994e0, 2)", '"1"'),
        ("substring('a😀b', 2, 1)", '"😀"'),
        ("<a>x y</a>/string-length()", "3"),
        ("normalize-space(' a &#xA0; b&#10;')", '"a \xa0 b"'),
        ("string-to-codepoints(normalize-unicode('é', ' nfd '))", "101, 769"),
        ("normalize-unicode('a', 'other')", "FOCH0003"),
        ("upper-case('straße')", '"STRASSE"'),
        ("translate('abcabc', 'aab', 'xy')", '"xcxc"'),
        ("codepoints-to-string(0)", "FOCH0001"),
        ("codepoints-to-string(55296)", "FOCH0001"),
        ("substring-before('a=b=c', '='), substring-after('a=b=c', '=')", '"a", "b=c"'),
        ("substring-after('abc', ''), substring-after('abc', 'x')", '"abc", ""'),
        ("contains((), ''), starts-with('a', ()), ends-with('', 'a')", "true(), true(), false()"),
        ("contains-token(('a b', 'c'), ' b '), contains-token('a b', '')", "true(), false()"),
        ("compare('a', 'B'), compare((), 'a')", "1"),
        ("compare('a', 'b', 'urn:unknown')", "FOCH0002"),
        (f"compare('a', 'A', '{HTML}'), compare('é', 'É', '{HTML}')", "0, 1"),
        (f"substring-after('Content-TYPE: x', 'type:', '{HTML}')", '" x"'),
        (f"compare('Straße', 'strasse', '{UCA}?strength=primary')", "0"),
        (f"compare('resume', 'Résumé', '{UCA}?strength=secondary')", "-1"),
        (f"compare('e&#x301;', 'é', '{UCA}')", "0"),
        (f"contains('dâta', 'da', '{UCA}?strength=secondary')", "false()"),
        (f"substring-before('ab-c-de', 'cd', '{UCA}?alternate=blanked')", '"ab-"'),
        (f"compare('a', 'b', '{UCA}?fallback=no')", "FOCH0002"),
        (f"collation-key('a', '{UCA}') lt collation-key('B', '{UCA}')", "true()"),
        ("encode-for-uri('a b/é~')", '"a%20b%2F%C3%A9~"'),
        ("iri-to-uri('http://h/a b?é#%20')", '"http://h/a%20b?%C3%A9#%20"'),
        ("escape-html-uri('a b<é')", '"a b<%C3%A9"'),
    ],
)
def test_function(db, query, expected):
    assert outcome(db, query) == expected


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ("", "_x 10 9 a A ä Ärger b Øre zebra"),
        ("?caseFirst=upper;numeric=yes", "_x 9 10 A a ä Ärger b Øre zebra"),
        ("?alternate=shifted", "10 9 a A ä Ärger b Øre _x zebra"),
    ],
)
def test_unicode_collation_order(db, parameters, expected):
    words = "tokenize('zebra Øre b Ärger ä A a 9 10 _x')"
    assert strings(db, f"sort({words}, '{UCA}{parameters}')") == expected


@pytest.mark.parametrize(
    ("relative", "base", "expected"),
    [
        ("../x", "http://h/a/b/c?q", "http://h/a/x"),
        ("../../../x", "http://h/a/b", "http://h/x"),
        ("?n#f", "http://h/a?q", "http://h/a?n#f"),
        ("", "http://h/a?q", "http://h/a?q"),
        ("x/.", "custom://h", "custom://h/x/"),
        ("//g/./x", "http://h/a", "http://g/x"),
        ("urn:x", "not absolute", "urn:x"),
        ("x", "relative/base", "FORG0002"),
        ("%zz", "http://h/", "FORG0002"),
    ],
)
def test_resolve_uri(db, relative, base, expected):
    assert strings(db, f"resolve-uri('{relative}', '{base}')") == expected
