"""Entities, defaults and external files: applied, or refused by name, never dropped."""

import pytest

import relxml
from relxml.xmlio.source import BLOCK_SIZE

ENTITIES = '<!ENTITY o "&#248;"><!ATTLIST a lang CDATA "no"><!--in the DTD--><?in the-DTD?>'


def content(path, **options):
    with relxml.connect(":memory:") as database:
        database.load(path, **options)
        return database.query("/").serialize()


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("subset", "body", "expected"),
    [
        (ENTITIES, "<a b='&o;'>&o;</a>", '<a b="ø" lang="no">ø</a>'),
        (
            '<!ENTITY a "<b>&c;</b>"><!ENTITY c "x<c/>">',
            "<a>&a;&c;</a>",
            "<a><b>x<c/></b>x<c/></a>",
        ),
        ("<!ENTITY % p '<!ENTITY e \"x\">'>%p;", "<a>&e;</a>", "<a>x</a>"),
        ('<!ATTLIST a xmlns CDATA #FIXED "u">', "<a/>", '<a xmlns="u"/>'),
        ("<!ATTLIST a b NMTOKENS #IMPLIED>", "<a b=' x  y '/>", '<a b="x y"/>'),
        (
            '<!ENTITY unused "&no;">',
            "<a><!--&no;--><![CDATA[&no;]]></a>",
            "<a><!--&no;-->&amp;no;</a>",
        ),
        ('<!ENTITY Ĳ "€"><!ATTLIST a ሀ CDATA "&Ĳ;">', "<a>&Ĳ;</a>", '<a ሀ="€">€</a>'),
    ],
)
def test_the_internal_subset_applies(tmp_path, subset, body, expected):
    assert content(write(tmp_path / "a.xml", f"<!DOCTYPE a [{subset}]>{body}")) == expected


def test_the_doctype_and_ids_are_kept():
    doctype = "<!DOCTYPE a  PUBLIC '-//x' \"a.dtd\" [\n <!ATTLIST b k ID #IMPLIED> <!--]>-->\n] >"
    with relxml.connect(":memory:") as database:
        database.loads(f"<!--first-->{doctype}<?second?><a><b k='x'/></a>", "a")
        exported = database.dumps("a")
        assert database.query("id('x')/name()").one() == "b"
    assert exported.index("<!--first-->") < exported.index(doctype) < exported.index("<?second")


@pytest.mark.parametrize("system_id", ["a.dtd", "dtds/a.dtd", "my%20dtds/a.dtd"])
def test_a_dtd_in_the_documents_folder_is_read(tmp_path, system_id):
    dtd = write(tmp_path / system_id.replace("%20", " "), '<!ENTITY % m SYSTEM "m.ent">%m;')
    write(dtd.with_name("m.ent"), ENTITIES)
    path = write(tmp_path / "a.xml", f'<!DOCTYPE a SYSTEM "{system_id}"><a>&o;</a>')
    assert content(path) == '<a lang="no">ø</a>'


@pytest.mark.parametrize("system_id", ["../a.dtd", "link.dtd", "gone.dtd", "urn:example:a.dtd"])
def test_any_other_dtd_is_skipped_until_it_is_needed(tmp_path, system_id):
    dtd = write(tmp_path / "a.dtd", ENTITIES)
    doctype = f'<!DOCTYPE a SYSTEM "{system_id}">'
    path = write(tmp_path / "in" / "a.xml", doctype + "<a/>")
    path.with_name("link.dtd").symlink_to(dtd)
    assert content(path) == "<a/>"
    write(path, doctype + "<a>&o;</a>")
    with pytest.raises(relxml.DocumentError, match=f"&o; .*{system_id}.*--dtd"):
        content(path)
    assert content(path, dtd=dtd) == '<a lang="no">ø</a>'


@pytest.mark.parametrize("system_id", ["http://example.invalid/v2/a.dtd", "../dtds/a.dtd"])
def test_a_copy_beside_the_document_stands_in_for_a_dtd_elsewhere(tmp_path, system_id):
    write(tmp_path / "in" / "a.dtd", ENTITIES)
    write(tmp_path / "chosen" / "a.dtd", '<!ENTITY o "chosen">')
    path = write(tmp_path / "in" / "a.xml", f'<!DOCTYPE a SYSTEM "{system_id}"><a>&o;</a>')
    assert content(path) == '<a lang="no">ø</a>'
    assert content(path, dtd=tmp_path / "chosen") == "<a>chosen</a>"


def test_a_second_byte_order_mark_in_an_entity_is_text(tmp_path):
    write(tmp_path / "e.txt", "\ufeff\ufeffx")
    path = write(tmp_path / "a.xml", '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>')
    assert content(path, external_entities=True) == "<a>\ufeffx</a>"


def test_the_user_may_give_a_folder_or_a_dtd_that_is_not_named(tmp_path):
    dtd = write(tmp_path / "dtds" / "a.dtd", ENTITIES)
    named = write(tmp_path / "in" / "a.xml", '<!DOCTYPE a SYSTEM "v2/a.dtd"><a>&o;</a>')
    bare = write(tmp_path / "in" / "b.xml", "<a>&o;</a>")
    assert content(named, dtd=dtd.parent) == content(bare, dtd=dtd) == '<a lang="no">ø</a>'


@pytest.mark.parametrize(
    "rest",
    [
        "><a>&no;</a>",
        "><a b='x&no;'/>",
        "><a><!--&no;--><b c='&no;'/></a>",
        "><a>" + "<b/>" * BLOCK_SIZE + "<b c='&no;'/></a>",
        "[<!ENTITY e 'x&no;'>]><a b='&e;'/>",
        "[<!ENTITY e '<b c=\"&no;\"/>'>]><a>&e;</a>",
        "[<!ATTLIST a b CDATA '&no;'>]><a/>",
    ],
    ids=["text", "attribute", "after-comment", "late", "nested", "in-markup", "default"],
)
def test_an_undeclared_entity_is_never_dropped(tmp_path, rest):
    with pytest.raises(relxml.DocumentError, match="&no; is not declared"):
        content(write(tmp_path / "a.xml", f'<!DOCTYPE a SYSTEM "gone.dtd"{rest}'))


def test_external_entities_need_leave_and_stay_in_the_folder(tmp_path):
    write(tmp_path / "outside.txt", "private")
    write(tmp_path / "in" / "part.xml", "<b>part</b>")
    document = '<!DOCTYPE a [<!ENTITY e SYSTEM "{}">]><a>&e;&e;</a>'
    path = write(tmp_path / "in" / "a.xml", document.format("part.xml"))
    with pytest.raises(relxml.DocumentError, match="part.xml.*external_entities=True"):
        content(path)
    assert content(path, external_entities=True) == "<a><b>part</b><b>part</b></a>"
    write(path, document.format("../outside.txt"))
    with pytest.raises(relxml.DocumentError, match="outside the document's folder"):
        content(path, external_entities=True)


def test_an_error_in_a_dtd_names_the_dtd(tmp_path):
    write(tmp_path / "a.dtd", "\n<!ELEMENT>")
    with pytest.raises(relxml.DocumentError, match="a.dtd, line 2"):
        content(write(tmp_path / "a.xml", '<!DOCTYPE a SYSTEM "a.dtd"><a/>'))
