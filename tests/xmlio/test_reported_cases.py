"""Kinds of fault that users reported against other XML tools (the cases are model-written)."""

import base64
import json

import pytest

import relxml


def document(case):
    if "xml_base64" in case:
        return base64.b64decode(case["xml_base64"])
    if repeat := case.get("xml_repeat"):
        return (repeat["before"] + repeat["unit"] * repeat["count"] + repeat["after"]).encode()
    return case["xml"].encode()


def outcome(case, folder, options):
    folder.mkdir()
    (folder / "case.xml").write_bytes(document(case))
    for name, text in case.get("files", {}).items():
        (folder / name).write_bytes(text.encode())
    with relxml.connect(":memory:", **options) as db:
        db.load(folder / "case.xml")
        try:
            for update in case["updates"]:
                db.update(update)
            return db.query(case["query"]).one()
        except relxml.QueryError as error:
            return error.code
        finally:
            assert db.check() == [], case["id"]


@pytest.mark.parametrize("options", [{}, {"page_slots": 8}], ids=["normal-pages", "8-slots"])
def test_reported_cases(shared, tmp_path, options):
    cases = json.loads((shared / "cases" / "reports.json").read_bytes())
    actual = {case["id"]: outcome(case, tmp_path / case["id"], options) for case in cases}
    assert actual == {case["id"]: case.get("error") or case["expect"] for case in cases}
