"""Verifies every invariant of the encoding, in memory that does not grow with the documents.

It believes nothing that a connection has cached, and nothing that it has not yet verified.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

import apsw

from relxml.errors import StorageError
from relxml.store.guide import LEVEL_BITS
from relxml.store.maintenance.check_rows import row_problems

if TYPE_CHECKING:
    from relxml.store.view import View

MOST_PROBLEMS = 100

_PAGE_HAS_ROWS = (
    "EXISTS (SELECT 1 FROM page_slot WHERE rid BETWEEN page << :bits AND page << :bits | :mask)"
)
_IS_LIVE = "EXISTS (SELECT 1 FROM pg_off WHERE page = {}.rid >> :bits)"
_TEXT_IDS = f"""(
    SELECT text_id AS id FROM page_slot s WHERE text_id IS NOT NULL AND {_IS_LIVE.format("s")}
    UNION ALL
    SELECT tail_id FROM page_slot s WHERE tail_id IS NOT NULL AND {_IS_LIVE.format("s")})"""
_NOT_HANDED_OUT = "({0} <= -(SELECT next_id FROM xml_state) OR {0} >> :bits >= :next_page)"

_RULES = {
    "page {} is not below next_page": "SELECT page FROM pg_off WHERE page >= :next_page",
    "page {} has a negative number or offset": "SELECT page FROM pg_off WHERE min(page, off) < 0",
    "page {} is empty": f"SELECT page FROM pg_off WHERE NOT {_PAGE_HAS_ROWS}",
    "page {} belongs to no document": (
        "SELECT page FROM pg_off WHERE document NOT IN (SELECT node FROM xml_document)"
    ),
    "pg_run does not agree with pg_off on page {}": """
        SELECT page FROM pg_off WHERE NOT coalesce((
            SELECT last >= off << :bits AND shift = (off - page) << :bits
            FROM pg_run WHERE first <= off << :bits ORDER BY first DESC LIMIT 1), 0)""",
    "the run at {} does not begin and end with a page": """
        SELECT first FROM pg_run WHERE first > last OR first & :mask OR ~last & :mask
            OR first >> :bits NOT IN (SELECT off FROM pg_off)
            OR last >> :bits NOT IN (SELECT off FROM pg_off)""",
    "the run at {} overlaps the next": """
        SELECT first FROM pg_run r
        WHERE last >= (SELECT min(first) FROM pg_run WHERE first > r.first)""",
    "the runs or unlinked ranges at rid {} overlap": """
        SELECT first FROM (
            SELECT first, lag(last) OVER (ORDER BY first) AS previous FROM (
                SELECT first - shift AS first, last - shift AS last FROM pg_run
                UNION ALL SELECT first, last FROM pg_dead))
        WHERE first <= previous""",
    "page {} has rows but is neither in pg_off nor unlinked": """
        WITH RECURSIVE used (page) AS (
            SELECT min(rid) >> :bits FROM page_slot
            UNION ALL
            SELECT (SELECT min(rid) >> :bits FROM page_slot WHERE rid > page << :bits | :mask)
            FROM used WHERE page IS NOT NULL)
        SELECT page FROM used WHERE page IS NOT NULL AND page NOT IN (SELECT page FROM pg_off)
        AND NOT coalesce((SELECT last >= page << :bits FROM pg_dead
            WHERE first <= page << :bits ORDER BY first DESC LIMIT 1), 0)""",
    "the document {!r} has no row": f"""
        SELECT d.name FROM xml_document d WHERE NOT EXISTS (
            SELECT 1 FROM page_slot s WHERE rid = node AND level = 0 AND {_IS_LIVE.format("s")})""",
    "two rows have the id {}": """
        SELECT a.id FROM page_slot a CROSS JOIN page_slot b ON b.rid = a.id
        WHERE a.id IS NOT NULL AND b.id IS NULL""",
    "the row id {} has not been handed out": (
        f"SELECT id FROM page_slot WHERE id IS NOT NULL AND {_NOT_HANDED_OUT.format('id')}"
    ),
    "the text id {} has not been handed out": (
        f"SELECT id FROM {_TEXT_IDS} WHERE id & 3 IN (0, 3) OR {_NOT_HANDED_OUT.format('id >> 2')}"
    ),
    "two text nodes have the id {}": f"""
        SELECT id FROM {_TEXT_IDS} t GROUP BY id HAVING count(*) > 1 OR EXISTS (
            SELECT 1 FROM page_slot s
            WHERE s.rid = coalesce((SELECT rid FROM page_slot WHERE id = t.id >> 2), t.id >> 2)
            AND coalesce(s.id, s.rid) = t.id >> 2 AND {_IS_LIVE.format("s")}
            AND iif(t.id & 1, s.text IS NOT NULL AND s.text_id IS NULL,
                s.tail IS NOT NULL AND s.tail_id IS NULL))""",
    "xml_name has a gap before {}": """
        SELECT id FROM xml_name WHERE id <> 0 AND id - 1 NOT IN (SELECT id FROM xml_name)""",
    "xml_name repeats the name {}": """
        SELECT max(id) FROM xml_name GROUP BY kind, uri, local, prefix HAVING count(*) > 1""",
    "the guide's path {} is out of place": """
        SELECT id FROM xml_path WHERE id <> 0 AND (coalesce(parent, -1) NOT BETWEEN 0 AND id - 1
            OR id - 1 NOT IN (SELECT id FROM xml_path) OR name NOT IN (SELECT id FROM xml_name))""",
    "the guide repeats the path {}": (
        "SELECT max(id) FROM xml_path GROUP BY parent, name HAVING count(*) > 1"
    ),
}
"""For each problem, the query that finds where it is."""
_WRONG_TOTALS = f"""
SELECT key >> {LEVEL_BITS}, key & {(1 << LEVEL_BITS) - 1} FROM (
    SELECT key, total FROM xml_total
    UNION ALL
    SELECT name << {LEVEL_BITS} | level, -count(*) FROM page_slot GROUP BY name, level)
GROUP BY key HAVING sum(total) <> 0 LIMIT {MOST_PROBLEMS}"""


def check(view: View) -> list[str]:
    """What is wrong with this state of the database; nothing if it is sound."""
    problems: list[str] = []
    try:
        problems += islice(_file_problems(view), MOST_PROBLEMS)
        if not problems:
            found = chain(_table_problems(view), row_problems(view), _total_problems(view))
            for problem in islice(found, MOST_PROBLEMS):
                problems.append(problem)
    except StorageError as error:
        if not isinstance(error.__cause__, (apsw.CorruptError, apsw.SQLError)):
            raise
        problems.append(str(error))
    except UnicodeDecodeError:
        problems.append("a stored text is not valid UTF-8")
    if len(problems) == MOST_PROBLEMS:
        problems.append(f"the check stopped after {MOST_PROBLEMS} problems")
    return problems


def _file_problems(view: View) -> Iterator[str]:
    for message in view.column(f"PRAGMA integrity_check({MOST_PROBLEMS})"):
        if message != "ok":
            yield f"SQLite reports: {message}"
    if view.column("SELECT count(*) FROM xml_state") != [1]:
        yield "xml_state does not have exactly one row"


def _table_problems(view: View) -> Iterator[str]:
    [next_page] = view.column("SELECT next_page FROM xml_state")
    bindings = {"bits": view.geometry.bits, "mask": view.geometry.mask, "next_page": next_page}
    for problem, query in _RULES.items():
        for (place,) in view.fetch(f"{query} LIMIT {MOST_PROBLEMS}", bindings):
            yield problem.format(place)


def _total_problems(view: View) -> Iterator[str]:
    for name, level in view.fetch(_WRONG_TOTALS):
        yield f"xml_total miscounts the rows with the name {name} on level {level}"
