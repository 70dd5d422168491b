"""Write the database of the current format: `python -m tests.formats.write_current`.

Run it once for each new format version, and never write an older one again.
"""

import lzma
import tempfile
from pathlib import Path

import relxml
from relxml.store.schema import FORMAT_VERSION

GARDEN = """<!--kept--><!DOCTYPE garden [<!ATTLIST plant id ID #IMPLIED>]>
<garden xmlns:care="urn:care"><?season spring?>
<plant id="p1" care:water="weekly"><name>Lavender</name><price>6.50</price></plant>
<plant id="p2"><name>Hosta</name><price>9</price><note>Likes <b>deep</b> shade</note></plant>
<weeds>{}</weeds></garden>""".format("<weed/>" * 200)

UPDATES = [
    """for $n in 3 to 5 return insert node
       <plant id="p{$n}"><name>Fern {$n}</name><price>{$n}</price></plant> after id('p1')""",
    "delete nodes (//weeds, //b)",
    "insert node <i>sun</i> after //note/text(), insert node 'Café in ' as first into //note",
    "rename node id('p1')/@*:water as 'water', replace value of node id('p2')/price with 8.5",
]


def write(path):
    with relxml.connect(path, page_slots=8) as db:
        db.loads(GARDEN, "garden", base_uri="urn:garden")
        db.loads("<dropped/>", "dropped")
        db.loads('<list xmlns="urn:list"><entry>ünï</entry></list>', "lists/one")
        db.drop("dropped")
        db.create_table("plants", "/garden/plant", {"name": "name", "price": "number(price)"})
        db.create_text_index("//note")
        for number, update in enumerate(UPDATES):
            db.update(update, doc="garden", once=f"update {number}")


if __name__ == "__main__":
    target = Path(__file__).with_name(f"format-{FORMAT_VERSION}.db.xz")
    with tempfile.TemporaryDirectory() as folder, target.open("xb") as file:
        write(Path(folder, "garden.db"))
        file.write(lzma.compress(Path(folder, "garden.db").read_bytes()))
