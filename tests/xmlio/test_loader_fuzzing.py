"""Damaged documents either load and come back the same, or raise a `relxml.Error`.

Set RELXML_FUZZ_ROUNDS for a long run.
"""

import gzip
import io
import os
import random
import tarfile
import zipfile

import pytest

import relxml

ROUNDS = int(os.environ.get("RELXML_FUZZ_ROUNDS", "400"))
PLAIN = """<?xml version="1.0" encoding="{}"?><!--c-->
<p:a xmlns:p="urn:p" xmlns="urn:d" p:b='1&#10;&amp;'>t<![CDATA[<]]><?p d?><c xmlns="">é</c></p:a>"""
SEEDS = {
    "utf-8": PLAIN.format("UTF-8").encode(),
    "utf-16": PLAIN.format("UTF-16").encode("utf-16"),
    "gb18030": PLAIN.format("GB18030").encode("gb18030"),
    "gzip": gzip.compress(PLAIN.format("UTF-8").encode(), mtime=0),
    "names": "<!DOCTYPE ሀ [<!ENTITY € 'x'>]><ሀ 😀='&€;'><a‿b/>&€;</ሀ>".encode(),
    "dtd": b"""<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "<b c='&f;'/>"><!ENTITY f "&#38;#60;">
<!ENTITY % p "<!ATTLIST a k ID #IMPLIED d CDATA '&f;'>">%p;<!NOTATION n SYSTEM "n">
<!ENTITY x SYSTEM "x.xml"><!ELEMENT a (#PCDATA|b)*><!--c-->]><a k="k">&e;&f;</a>""",
}
PIECES = [
    *(bytes([byte]) for byte in b"<>&;%\"'/:[]-?= \r\0\xff\xc3"),
    *b"&e; &x; %p; &#0; &#xD; &#x110000; <!-- ]]> <b> </b> xmlns: xml: \xed\xa0\x80".split(),
]


def damaged(data, generator):
    for _ in range(generator.choice([1, 1, 2, 4])):
        start = generator.randrange(len(data) + 1)
        end = start + generator.choice([0, 0, 1, 2, 9])
        other = generator.randrange(len(data) + 1)
        pieces = [b"", generator.choice(PIECES), generator.randbytes(1), data[other : other + 12]]
        data = data[:start] + generator.choice(pieces) + data[end:]
    return data


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_documents(seed):
    generator = random.Random(seed)
    refused = 0
    with relxml.connect(":memory:") as database:
        for _ in range(ROUNDS):
            data = damaged(SEEDS[seed], generator)
            try:
                database.loads(data, "a", replace=True)
            except relxml.Error:
                refused += 1
                continue
            database.loads(database.dumps("a"), "b", replace=True)
            first, second = (database.query("/", doc=name).serialize() for name in "ab")
            assert first == second, data
        assert database.check() == []
    assert 0 < refused < ROUNDS


def packed(kind):
    """The same bytes in each run: the members have no real times."""
    buffer = io.BytesIO()
    files = {"a.xml": SEEDS["dtd"], "a.dtd": b"<!ENTITY g 'g'>"}
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, data in files.items():
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return gzip.compress(buffer.getvalue(), mtime=0)


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_damaged_archives(db, tmp_path, kind):
    archive, data, generator, refused = tmp_path / "data", packed(kind), random.Random(kind), 0
    for _ in range(ROUNDS // 4):
        archive.write_bytes(damaged(data, generator))
        try:
            db.load_all(archive, replace=True)
        except relxml.Error:
            refused += 1
    assert refused
    assert db.check() == []
