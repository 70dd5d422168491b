"""`vacuum` repacks the pages and gives space back, and nobody notices but the file system."""

import relxml

EVERY_NODE = "//node() | //@*"
ITEMS = "".join(f'<item n="{n}">{"some text " * 20}</item> ' for n in range(3000))


def test_it_gives_space_back_and_keeps_every_node(path):
    with relxml.connect(path) as db:
        db.loads(f"<r>{ITEMS}</r>", "d")
        db.update("insert nodes (1 to 700) ! <new>{.}</new> into //item[2]")
        db.update("delete nodes //item[position() = 100 to 2900]")
        text = db.dumps("d")
    before = path.stat().st_size
    with relxml.connect(path) as db:
        nodes = list(db.query(EVERY_NODE))
        db.vacuum()
        assert list(db.query(EVERY_NODE)) == nodes
        assert db.dumps("d") == text
        assert db.check() == []
    assert path.stat().st_size < before / 3


def test_the_file_shrinks_at_once_if_nobody_reads_it(paged, path):
    paged.loads(f"<r>{ITEMS}</r>", "d")
    paged.update("delete nodes //item")
    paged.vacuum()
    assert sum(each.stat().st_size for each in path.parent.glob(f"{path.name}*")) < 200_000


def test_rows_go_back_to_where_they_need_no_stored_id(paged, sql):
    paged.loads(f"<r>{'<e/>' * 30}</r>", "d")
    loaded = sql("SELECT * FROM page_slot")
    paged.update("insert nodes (1 to 50) ! <n/> after //e[1]")
    paged.update("delete nodes //n")
    paged.vacuum()
    assert sql("SELECT * FROM page_slot") == loaded


def test_a_document_may_outgrow_the_room_before_the_next(paged):
    for name in "abc":
        paged.loads(f"<{name}/>", name)
    paged.update("for $root in /* return insert nodes (1 to 60) ! <n>{.}</n> into $root")
    nodes = list(paged.query(EVERY_NODE))
    for name in "de":
        paged.vacuum()
        paged.loads(f"<{name}/>", name)
        assert paged.check() == []
        assert list(paged.query(EVERY_NODE))[: len(nodes)] == nodes


def test_paths_that_no_longer_occur_leave_the_guide(paged, path, sql):
    paged.loads("<r><old><x/></old><kept><y/></kept></r>", "d")
    with relxml.connect(path) as other:
        earlier = other.query("/r").one()
        paged.update("delete node //old")
        paged.vacuum()
        assert sql("SELECT count(*) FROM xml_path") == [(4,)]
        other.update("insert node <z/> into //y")
        assert earlier.query("old/x").serialize() == "<x/>"
    assert paged.query("/r/kept/y/z").serialize() == "<z/>"
    assert paged.check() == []


def test_an_empty_database(paged):
    paged.vacuum()
    assert paged.check() == []
