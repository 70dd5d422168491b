"""Real files come back canonically equal, by lxml's judgement.

The files are Debian's. By default a sample of them runs; set RELXML_ALL_FILES=1 for all.
"""

import gzip
import os
from pathlib import Path

import pytest
from lxml import etree

EVERYTHING = bool(os.environ.get("RELXML_ALL_FILES"))
PACKAGES = {
    "unicode-cldr-core": ("/usr/share/unicode/cldr", "**/*.xml", 100),
    "shared-mime-info": ("/usr/share/mime/packages", "freedesktop.org.xml", 1),
    "kanjidic-xml": ("/usr/share/edict", "kanjidic2.xml.gz", 1),
}


def canonical(data):
    parser = etree.XMLParser(attribute_defaults=True, load_dtd=False, huge_tree=True)
    parser.resolvers.add(NoExternalFiles())
    return etree.tostring(etree.fromstring(data, parser).getroottree(), method="c14n")


class NoExternalFiles(etree.Resolver):
    def resolve(self, url, public_id, context):
        return self.resolve_string("", context)


@pytest.mark.parametrize("package", PACKAGES)
def test_debian_files(db, package):
    folder, pattern, stride = PACKAGES[package]
    paths = sorted(Path(folder).glob(pattern))
    if not paths:
        pytest.skip(f"the Debian package {package} is not installed")
    for path in paths[:: 1 if EVERYTHING else stride]:
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        db.load(path, "file", replace=True)
        assert canonical(db.dumps("file").encode()) == canonical(data), path


def test_what_canonical_form_ignores_is_kept_too(db):
    body = '<p:a xmlns:z="urn:unused" xmlns:p="urn:p" z="1" a="&#xA;">\n\t<?p?> <b xmlns=""/></p:a>'
    db.loads(f"<!DOCTYPE p:a>{body}", "a")
    assert "<!DOCTYPE p:a>" in db.dumps("a")
    assert body in db.dumps("a")
