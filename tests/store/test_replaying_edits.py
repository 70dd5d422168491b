"""A transaction replays its edits on later states, where new nodes must get the same ids."""

import pytest

import relxml
from relxml.model.node import COMMENT, ELEMENT, END, TEXT
from relxml.model.qname import QName
from relxml.store.editing import ids_needed
from relxml.store.edits import Edits

FIRST_ID = 1000


@pytest.fixture
def edits(paged):
    paged.loads("<r><a/><b/><c>old</c><d/></r>", "d")
    r, a, b, c, d = (node._node.node_id for node in paged.query("//*"))
    element = [
        (ELEMENT, QName("", "n"), [(QName("", "k"), "1")], [("p", "u")]),
        (TEXT, "t"),
        (END,),
    ]
    return Edits(
        inserts=[(d, "first", element), (a, "last", [(TEXT, "x"), *element, (COMMENT, "y")])],
        attributes=[(r, QName("", "j"), "2")],
        declarations=[(r, "q", "v")],
        deletes=[d],
        replacements=[(b, element)],
        values=[(c, "new")],
    )


def new_nodes(db, edits):
    """The value of each node that `edits` add, by its id. Nothing is committed."""
    writer = db._file.begin_write()
    try:
        writer.apply(edits, FIRST_ID)
        assert writer.next_id <= FIRST_ID + ids_needed(edits)
        nodes = list(writer.view.document("d").axis("descendant"))
        nodes += [attribute for node in nodes for attribute in node.axis("attribute")]
        return {n.node_id: n.string_value() for n in nodes if n.node_id >> 2 <= -FIRST_ID}
    finally:
        writer.rollback()


def test_new_nodes_have_the_same_ids_in_another_neighbourhood(paged, edits):
    first = new_nodes(paged, edits)
    assert sorted(first.values()) == ["1", "1", "2", "new", "t", "t", "t", "t", "x", "y"]
    paged.update("for $e in /r/* return insert nodes (1 to 9) ! <other/> before $e")
    assert new_nodes(paged, edits) == first


def test_edits_to_a_node_that_has_gone_are_refused(paged, edits):
    paged.update("delete node //a")
    with pytest.raises(relxml.TransactionError, match="has been deleted"):
        new_nodes(paged, edits)
