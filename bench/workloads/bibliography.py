"""A flat bibliography with namespaces: one root with 250,000 short records at factor 1."""

import random

from bench.workloads.auction import WORDS

NAME = "bibliography"

_PROLOG = """
declare default element namespace "urn:example:bibliography";
declare namespace dc = "urn:example:terms";
"""

_QUERIES = {
    "lookup by key": '/*/*[@key = "work/777"]/dc:title/string()',
    "lookup by author": 'string-join(//article[dc:creator = "Author 42"]/@key, " ")',
    "range of years": "count(//article[year >= 2020])",
    "two conditions": 'count(//book[year = 1999][publisher = "Press 7"])',
    "words in titles": 'count(//dc:title[contains(., "copper river")])',
    "any namespace": "count(//*:creator)",
    "distinct authors": "count(distinct-values(//dc:creator))",
    "works per year": """string-join(
        for $work in /*/* group by $year := $work/year/string() order by $year
        return $year || ":" || count($work), " ")""",
    "longest works": """string-join(
        (for $book in //book order by number($book/pages) descending, $book/@key
         return $book/@key)[position() <= 10], " ")""",
    "coauthors": """count(distinct-values(
        for $name in distinct-values(/*/*[dc:creator = "Author 42"]/dc:creator)
        return /*/*[dc:creator = $name]/dc:creator))""",
    "copy records": "<found>{//book[year = 2001]}</found>",
    "by position": "/*/*[last() - 100]/@key/string()",
}

_UPDATES = {
    "append a record": 'insert node <book key="new"><dc:title>New</dc:title></book> into /*',
    "change a record": 'replace value of node /*/*[@key = "work/777"]/year with 1900',
    "delete a year": "delete nodes /*/*[year = 1990]",
}

QUERIES = {name: _PROLOG + text for name, text in _QUERIES.items()}
UPDATES = {name: _PROLOG + text for name, text in _UPDATES.items()}


def write(factor, folder):
    chance, works = random.Random(2), int(250_000 * float(factor))
    path = folder / f"bibliography-{factor}.xml"
    with path.open("w", encoding="utf-8") as file:
        file.write('<works xmlns="urn:example:bibliography" xmlns:dc="urn:example:terms">\n')
        for n in range(works):
            kind, source = chance.choice([("article", "journal")] * 3 + [("book", "publisher")])
            creators = "".join(
                f"<dc:creator>Author {chance.randrange(works // 5)}</dc:creator>"
                for _ in range(chance.randint(1, 4))
            )
            file.write(
                f'<{kind} key="work/{n}" xml:lang="en">{creators}'
                f"<dc:title>{' '.join(chance.choices(WORDS, k=7))}</dc:title>"
                f"<year>{chance.randint(1970, 2025)}</year><pages>{chance.randint(2, 900)}</pages>"
                f"<{source}>Press {chance.randrange(40)}</{source}></{kind}>\n"
            )
        file.write("</works>\n")
    return path
