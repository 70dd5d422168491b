"""Statements that others wrote mean the same on a file as in a database.

Of the W3C cases with one source document a sample is run; set RELXML_W3C_STEP to 1 for all.
"""

import json
import os
import re
from itertools import islice

import pytest

import relxml
from tests.w3c.catalog import all_test_sets, cases_of
from tests.xmlio.test_reported_cases import document

STEP = int(os.environ.get("RELXML_W3C_STEP", "40"))
VARYING = re.compile("current-|generate-id|random-number|document-uri|environment-var|trace")


def answer(run):
    try:
        return run()
    except relxml.QueryError as error:
        return error.code


def test_reported_cases(shared, tmp_path):
    for case in json.loads((shared / "cases" / "reports.json").read_bytes()):
        (folder := tmp_path / case["id"]).mkdir()
        (path := folder / "case.xml").write_bytes(document(case))
        for name, text in case.get("files", {}).items():
            (folder / name).write_bytes(text.encode())

        def run(case=case, path=path):
            relxml.edit_file(path, case["updates"])
            return relxml.query_file(path, case["query"]).one()

        assert answer(run) == (case.get("error") or case["expect"]), case["id"]


def cases(suite):
    """The name, the document, the statements and the namespaces of each case that fits."""
    for test_set in all_test_sets():
        for case in cases_of(test_set) if test_set.suite == suite else ():
            sources = [source for source in case.environment.sources if source.role]
            if len(sources) != 1 or not sources[0].path.exists():
                continue
            external = rf"(declare variable {re.escape(sources[0].role)})\s+external"
            texts = [re.sub(external, r"\1 := (/)", text) for text in case.statements]
            if not VARYING.search("".join(texts)):
                yield case.name, sources[0].path, texts, case.environment.namespaces


def outcomes_of_query(db, path, texts, options, _output):
    return [
        answer(lambda run=run: run(texts[0], **options).serialize(method="adaptive"))
        for run in (db.query, lambda *given, **more: relxml.query_file(path, *given, **more))
    ]


def outcomes_of_updates(db, path, texts, options, output):
    def stored():
        for text in texts[:-1] or texts:
            db.update(text, **options)
        return db.query("/").serialize()

    def edited():
        relxml.edit_file(path, texts[:-1] or texts, output, **options)
        return relxml.query_file(output, "/").serialize()

    expected = answer(stored)
    is_a_file = db.query("count(/*) = 1 and empty(/text())").one()
    return [expected, answer(edited) if is_a_file else expected]


@pytest.mark.parametrize(
    ("suite", "outcomes"), [("query", outcomes_of_query), ("update", outcomes_of_updates)]
)
def test_w3c_cases(shared, tmp_path, suite, outcomes):
    different, count = {}, 0
    for name, path, texts, namespaces in islice(cases(suite), 0, None, STEP):
        with relxml.connect(":memory:") as db:
            try:
                db.load(path)
            except relxml.DocumentError:
                continue  # XML 1.1
            options = {"namespaces": namespaces}
            expected, actual = outcomes(db, path, texts, options, tmp_path / "out.xml")
        count += 1
        if actual != expected:
            different[name] = expected[:500], actual[:500]
    assert count * STEP > 300
    assert not different, "\n".join(f"{name}: {pair}" for name, pair in different.items())
