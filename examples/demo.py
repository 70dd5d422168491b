"""Load a document, query it, update it, export it, and look at its rows in SQL: `make demo`."""

import tempfile
import textwrap
from pathlib import Path

import apsw
import apsw.ext

import relxml

NURSERY = Path(__file__).with_name("nursery.xml")

SUNNY = '//plant[@light = "sun"]/name/string()'

SALES = """\
for $order in //order
group by $id := $order/@plant
let $plant := //plant[@id = $id]
order by $plant/name
return <sold name="{$plant/name}" worth="{sum($order/@pots) * $plant/price}"/>"""

FILL_ORDERS = """\
for $plant in //plant
let $orders := //order[@plant = $plant/@id]
return (
  replace value of node $plant/stock with $plant/stock - sum($orders/@pots),
  delete nodes $orders,
  if ($plant/stock = 0) then insert node <note>sold out</note> into $plant else ()
)"""

ROWS = """\
SELECT pre, size, level, kind, name, node, text
FROM pre_size_level
WHERE level >= 2
ORDER BY pre"""


def step(title: str, statement: str = "") -> None:
    print(f"\n== {title}\n")
    if statement:
        print(textwrap.indent(statement, "    "), end="\n\n")


def main(folder: Path) -> None:
    path = folder / "nursery.db"
    with relxml.connect(path) as db:
        step(f"Load {NURSERY.name}")
        name = db.load(NURSERY)
        print(db.dumps(name))

        step("Query with XPath", SUNNY)
        print(list(db.query(SUNNY)))

        step("Query with XQuery", SALES)
        print(db.query(SALES).serialize(indent=True))

        step("Update, all or nothing", FILL_ORDERS)
        db.update(FILL_ORDERS)
        print("problems that check() finds:", db.check())

        step("Export")
        db.export(name, folder / name)
        print((folder / name).read_text(encoding="utf-8"))

    step("The same file in plain SQLite", ROWS)
    connection = apsw.Connection(str(path), flags=apsw.SQLITE_OPEN_READONLY)
    print(apsw.ext.format_query_table(connection, ROWS, use_unicode=False, null=""), end="")
    connection.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
