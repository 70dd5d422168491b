"""The W3C catalog format, read into plain values with every file's path resolved."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from tests.shared_data import SHARED

SUITES = ("query", "update")


class Source(NamedTuple):
    name: str
    """The name it is stored under: the URI by which queries ask for it."""
    path: Path
    role: str = ""
    validated: bool = False


@dataclass
class Environment:
    sources: list[Source] = field(default_factory=list)
    resources: dict[str, Path] = field(default_factory=dict)
    namespaces: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    """The expression for each external variable."""
    context_item: str | None = None
    base_uri: str | None = None
    declarations: list[str] = field(default_factory=list)
    """Parts of the static context that only a prolog can set."""


class TestSet(NamedTuple):
    __test__ = False
    suite: str
    name: str
    path: Path


class Case(NamedTuple):
    name: str
    test_set: TestSet
    element: etree._Element
    dependencies: list[etree._Element]
    environment: Environment

    @property
    def statements(self):
        """The queries to run in order; the result of the last is judged."""
        return [self.text_of(test) for test in self.element.iterfind("{*}test")]

    @property
    def assertion(self):
        return self.element.find("{*}result/{*}*")

    @property
    def modules(self):
        modules = {}
        for module in self.element.iterfind("{*}module"):
            modules.setdefault(module.get("uri"), []).append(self.path_of(module))
        return modules

    def path_of(self, element):
        return (self.test_set.path.parent / element.get("file")).resolve()

    def text_of(self, element):
        if element.get("file"):
            return self.path_of(element).read_bytes().decode("utf-8-sig")
        return "".join(element.xpath("text()"))


@cache
def _catalog(suite):
    return etree.parse(SHARED / "w3c" / suite / "catalog.xml").getroot()


def all_test_sets():
    return [
        TestSet(suite, entry.get("name"), SHARED / "w3c" / suite / entry.get("file"))
        for suite in SUITES
        for entry in _catalog(suite).iterfind("{*}test-set")
    ]


def cases_of(test_set):
    root = etree.parse(test_set.path).getroot()
    folder = test_set.path.parent
    named = _shared_environments(test_set.suite) | _named_environments(root, folder)
    common = root.findall("{*}dependency")
    for element in root.iterfind("{*}test-case"):
        own = element.find("{*}environment")
        if own is None:
            environment = Environment()
        else:
            environment = named[own.get("ref")] if own.get("ref") else _environment(own, folder)
        dependencies = common + element.findall("{*}dependency")
        yield Case(element.get("name"), test_set, element, dependencies, environment)


@cache
def _shared_environments(suite):
    return _named_environments(_catalog(suite), SHARED / "w3c" / suite)


def _named_environments(root, folder):
    return {e.get("name"): _environment(e, folder) for e in root.iterfind("{*}environment")}


def _environment(element, folder):
    environment = Environment(sources=_sources(element, folder))
    for child in element.iterfind("{*}*"):
        match etree.QName(child).localname:
            case "resource":
                environment.resources[child.get("uri")] = (folder / child.get("file")).resolve()
            case "namespace":
                environment.namespaces[child.get("prefix")] = child.get("uri")
            case "param":
                environment.parameters[_variable_name(child)] = child.get("select")
            case "context-item":
                environment.context_item = child.get("select")
            case "static-base-uri":
                environment.base_uri = child.get("uri")
            case "collation" if child.get("default") == "true":
                environment.declarations.append(f'declare default collation "{child.get("uri")}";')
            case "decimal-format":
                environment.declarations.append(_decimal_format(child))
    return environment


def _sources(element, folder):
    """A collection is the documents whose names begin with its URI; the default one is all."""
    sources = {}
    for source in element.iter("{*}source"):
        path = (folder / source.get("file")).resolve()
        collection = source.getparent().get("uri")
        name = f"{collection}/{path.name}" if collection else source.get("uri") or path.as_uri()
        validated = source.get("validation") in ("strict", "lax")
        role = source.get("role", "")
        if collection:
            sources.pop((path.as_uri(), role), None)
        sources[name, role] = Source(name, path, role, validated)
    return list(sources.values())


def _variable_name(element):
    prefix, _, local = element.get("name").rpartition(":")
    return f"Q{{{element.nsmap[prefix]}}}{local}" if prefix else local


def _decimal_format(element):
    properties = " ".join(
        f'{name}="{"".join(f"&#{ord(character)};" for character in value)}"'
        for name, value in element.items()
        if name != "name"
    )
    if element.get("name"):
        return f"declare decimal-format {_variable_name(element)} {properties};"
    return f"declare default decimal-format {properties};"
