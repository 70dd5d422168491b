"""Library modules: visibility, cycles and where their errors are reported."""

import pytest

import relxml
from tests.outcomes import outcome

MODULES = {
    "even.xq": """
        module namespace even = "urn:even";
        import module namespace odd = "urn:odd" at "nested/odd.xq";
        declare variable $even:zero := even:hidden();
        declare %private function even:hidden() { 0 };
        declare function even:is($n) { $n = $even:zero or odd:is($n - 1) };""",
    "nested/odd.xq": """
        module namespace odd = "urn:odd";
        import module namespace even = "urn:even" at "../even.xq";
        declare function odd:is($n) { $n != $even:zero and even:is($n - 1) };""",
    "stray.xq": "module namespace s = 'urn:s'; declare variable $other := 1;",
    "broken.xq": "module namespace b = 'urn:b';\ndeclare function b:f() { 1 + };",
}
IMPORT_EVEN = "import module namespace e = 'urn:even' at 'even.xq';"


@pytest.fixture
def library(tmp_path):
    (tmp_path / "nested").mkdir()
    for name, text in MODULES.items():
        (tmp_path / name).write_text(text)
    with relxml.connect(":memory:", file_roots=[tmp_path]) as db:
        yield db, tmp_path.as_uri() + "/"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (f"{IMPORT_EVEN} e:is(10), e:is(7), $e:zero", "true(), false(), 0"),
        (f"{IMPORT_EVEN} e:hidden()", "XPST0017"),
        (f"{IMPORT_EVEN} Q{{urn:odd}}is(1)", "XPST0017"),
        (f"{IMPORT_EVEN} declare function e:is($n) {{}}; 1", "XQST0034"),
        (f"{IMPORT_EVEN} import module 'urn:even'; 1", "XQST0047"),
        ("import module 'urn:s' at 'stray.xq'; 1", "XQST0048"),
        ("import module 'urn:other' at 'even.xq'; 1", "XQST0059"),
        ("import module 'urn:even' at 'absent.xq'; 1", "XQST0059"),
    ],
)
def test_import(library, query, expected):
    db, base_uri = library
    assert outcome(db, query, base_uri=base_uri) == expected


def test_an_error_names_its_module(library):
    db, base_uri = library
    with pytest.raises(relxml.QueryError, match=r"line 2, column 30 of .*broken\.xq"):
        db.query("import module 'urn:b' at 'broken.xq'; 1", base_uri=base_uri)
