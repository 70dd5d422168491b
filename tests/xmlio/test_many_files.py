"""Folders, globs and archives, and names that must stay mere text."""

import gzip
import io
import os
import tarfile
import zipfile

import pytest

import relxml
from relxml.xmlio.atomic_file import replacing
from relxml.xmlio.file_access import FileAccess

FILES = {
    "a.xml": b"<a/>",
    "sub/b.XML": b'<!DOCTYPE b SYSTEM "b.dtd"><b>&e;</b>',
    "sub/b.dtd": b'<!ENTITY e "entity">',
    "sub/c.xml.gz": gzip.compress(b"<c/>"),
    "sub/._b.xml": b"\0\5\x16\7",
    "notes.txt": b"not XML",
}


def folder(path, files):
    for name, data in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(data)
    return path


def zip_archive(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def tar_archive(path, files):
    with tarfile.open(path, "w:gz") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return path


@pytest.mark.parametrize("pack", [folder, zip_archive, tar_archive])
def test_names_are_relative_paths(db, tmp_path, pack):
    db.load_all(pack(tmp_path / "data", FILES))
    assert sorted(db.documents()) == ["a.xml", "sub/b.XML", "sub/c.xml.gz"]
    assert db.query("string(/b)", doc="sub/b.XML").one() == "entity"


def test_a_glob_takes_what_it_matches(db, tmp_path):
    folder(tmp_path, {"x/1/a.conf": b"<a/>", "x/2/a.conf": b"<a/>", "x/2/b.xml": b"<b/>"})
    db.load_all(tmp_path / "x" / "**" / "*.conf")
    assert sorted(db.documents()) == ["1/a.conf", "2/a.conf"]


@pytest.mark.parametrize("location", ["", "*.xml", "missing"])
def test_finding_nothing_is_an_error(db, tmp_path, location):
    with pytest.raises(relxml.DocumentError, match="no XML files|No such file"):
        db.load_all(tmp_path / location)


@pytest.mark.parametrize("pack", [folder, zip_archive, tar_archive])
def test_each_file_that_fails_is_named(db, tmp_path, pack):
    files = {"bad.xml": b"<a>", "good.xml": b"<a/>", "worse.xml": b"\xff"}
    with pytest.raises(relxml.DocumentError, match=r"(?s)bad\.xml.*worse\.xml"):
        db.load_all(pack(tmp_path / "data", files))


def test_all_or_nothing_unless_errors_are_taken(db, tmp_path):
    folder(tmp_path, {"a.xml": b"<a/>", "bad.xml": b"<a>" + b"<b/>" * 9000, "c.xml": b"<c/>"})
    with pytest.raises(relxml.DocumentError, match="on_error=") as refusal:
        db.load_all(tmp_path)
    assert (refusal.value.file, refusal.value.line) == (str(tmp_path / "bad.xml"), 1)
    assert db.documents() == []
    errors = []
    assert db.load_all(tmp_path, on_error=errors.append) == ["a.xml", "c.xml"]
    assert [error.file for error in errors] == [refusal.value.file]
    assert (db.query("//*").serialize(), db.check()) == ("<a/><c/>", [])


@pytest.mark.parametrize("pack", [zip_archive, tar_archive])
def test_a_name_in_an_archive_is_only_a_name(db, tmp_path, pack):
    (tmp_path / "in").mkdir()
    db.load_all(pack(tmp_path / "in" / "data", {"../up.xml": b"<a/>"}))
    assert db.documents() == ["../up.xml"]
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["data", "in"]


@pytest.mark.parametrize(
    "name", ["a b.xml", 'it\'s "q".xml', "'; DROP TABLE x; --.xml", "[1]#%20?.xml", "-é日.xml"]
)
def test_awkward_file_names(db, tmp_path, name):
    xml = "<select from=\"'); DROP TABLE attributes; --\">'</select>"
    (tmp_path / name).write_text(xml)
    assert db.load(tmp_path / name) == name
    assert db.query("doc($name)", variables={"name": name}).serialize() == xml


def test_a_member_without_a_name_is_passed_over(db, tmp_path):
    files = {zipfile.ZipInfo(""): b"", "a.xml": b"<a/>"}
    assert db.load_all(zip_archive(tmp_path / "data", files)) == ["a.xml"]


def test_a_file_name_in_no_known_encoding(db, tmp_path):
    (tmp_path / os.fsdecode(b"caf\xe9.xml")).write_text("<a/>")
    db.load_all(tmp_path)
    assert db.documents() == ["caf\\xe9.xml"]


@pytest.mark.parametrize(
    "uri", ["../out.xml", "%2e%2e/out.xml", "link.xml", "../inn/a.xml", "urn:a"]
)
def test_file_roots_hold(tmp_path, uri):
    folder(tmp_path, {"out.xml": b"<a/>", "in/a.xml": b"<a/>", "inn/a.xml": b"<a/>"})
    (tmp_path / "in" / "link.xml").symlink_to(tmp_path / "out.xml")
    files, base_uri = FileAccess([tmp_path / "in"]), (tmp_path / "in").as_uri() + "/"
    assert files.resolve("a.xml", base_uri) == tmp_path / "in" / "a.xml"
    with pytest.raises(relxml.QueryError, match="FODC0002"):
        files.resolve(uri, base_uri)


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path = folder(tmp_path, {"a": b"old"}) / "a"
    path.chmod(0o640)
    with pytest.raises(relxml.StorageError, match="No space"), replacing(path) as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert (os.listdir(tmp_path), path.read_bytes()) == (["a"], b"old")
    with replacing(path) as file:
        file.write(b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o640)
