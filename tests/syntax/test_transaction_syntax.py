"""Where `BEGIN`, `COMMIT` and `ROLLBACK` are transaction words, and where they are names."""

import pytest

import relxml
from relxml.syntax import ast
from relxml.syntax.parser import parse
from relxml.syntax.walk import descendants


@pytest.mark.parametrize(
    ("query", "words", "updating"),
    [
        ("BEGIN", ["BEGIN"], False),
        ("BEGIN, delete node /a, COMMIT", ["BEGIN", "COMMIT"], True),
        ("BEGIN, count(/a), COMMIT", ["BEGIN", "COMMIT"], False),
        ("if (/a) then (delete node /a, COMMIT) else ROLLBACK", ["COMMIT", "ROLLBACK"], True),
        ("let $a := 1 return try { COMMIT } catch * { ROLLBACK }", ["COMMIT", "ROLLBACK"], False),
        ("/a/COMMIT, COMMIT/a, COMMIT[1], child::COMMIT, commit", [], False),
        ("a[COMMIT], count(BEGIN), <a>{ ROLLBACK }</a>", [], False),
        ("delete node COMMIT", [], True),
    ],
)
def test_words(query, words, updating):
    program = parse(query)
    found = [e.word for e in descendants(program.body) if isinstance(e, ast.TransactionWord)]
    assert found == words
    assert (program.has_transaction_words, program.updating) == (bool(words), updating)


@pytest.mark.parametrize(
    "level", ["read uncommitted", "read committed", "repeatable read", "serializable"]
)
def test_isolation_level(level):
    assert parse(f"declare transaction isolation level {level}; BEGIN").isolation == level


def test_an_unknown_isolation_level_lists_the_choices():
    with pytest.raises(relxml.QueryError, match="'read' or 'repeatable' or 'serializable'"):
        parse("declare transaction isolation level snapshot; BEGIN")
