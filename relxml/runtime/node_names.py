"""The rules for the names and values of new nodes, shared by constructors and updates."""

from __future__ import annotations

from collections.abc import Mapping

from relxml.errors import QueryError
from relxml.model import qname
from relxml.model.atomize import atomize_one
from relxml.model.chars import collapse_whitespace, is_ncname
from relxml.model.items import AnyURI, Value
from relxml.model.matching import describe_item
from relxml.model.qname import QName

GENERATED_PREFIX = "ns"


def element_name(value: Value, namespaces: Mapping[str, str]) -> QName:
    """The name that `value` gives an element."""
    return checked_element_name(_computed_name(value, namespaces, namespaces.get("", "")))


def attribute_name(value: Value, namespaces: Mapping[str, str]) -> QName:
    """The name that `value` gives an attribute."""
    return checked_attribute_name(_computed_name(value, namespaces, ""))


def checked_element_name(name: QName) -> QName:
    if is_reserved_binding(name.prefix, name.uri):
        raise QueryError("XQDY0096", f"{name} in the namespace {name.uri} cannot name an element")
    return name


def checked_attribute_name(name: QName) -> QName:
    """`name`, with a prefix if it has a namespace."""
    if name.uri and not name.prefix:
        name = QName(name.uri, name.local, "xml" if name.uri == qname.XML else GENERATED_PREFIX)
    if is_reserved_binding(name.prefix, name.uri) or name.lexical == "xmlns":
        raise QueryError("XQDY0044", f"{name.expanded} cannot name an attribute")
    return name


def is_reserved_binding(prefix: str, uri: str) -> bool:
    """Whether Namespaces in XML forbids binding `prefix` to `uri`."""
    return prefix == "xmlns" or uri == qname.XMLNS or (prefix == "xml") != (uri == qname.XML)


def _computed_name(value: Value, namespaces: Mapping[str, str], default_uri: str) -> QName:
    item = atomize_one(value, "a computed name")
    if isinstance(item, QName):
        return item
    text = name_text(item, "a computed name")
    if text.startswith("Q{"):
        uri, _, local = text[2:].partition("}")
        if "{" not in uri and is_ncname(local):
            uri = uri.strip(" ")
            return QName(uri, local, "xml" if uri == qname.XML else "")
    prefix, colon, local = text.rpartition(":")
    if not is_ncname(local) or (colon and not is_ncname(prefix)):
        raise QueryError("XQDY0074", f"{text!r} is not a name")
    if not prefix:
        return QName(default_uri, local)
    bound = qname.XML if prefix == "xml" else namespaces.get(prefix)
    if not bound:
        raise QueryError("XQDY0074", f"the prefix of {text!r} is not declared")
    return QName(bound, local, prefix)


def name_text(item: object, role: str) -> str:
    """A string or an untyped value, without the spaces around it."""
    if not isinstance(item, str) or isinstance(item, AnyURI):
        found = "an empty sequence" if item is None else describe_item(item)
        raise QueryError("XPTY0004", f"{role} cannot be {found}")
    return collapse_whitespace(item)


def target_name(value: Value) -> str:
    """The target that `value` gives a processing instruction."""
    role = "the target of a processing instruction"
    target = name_text(atomize_one(value, role), role)
    if not is_ncname(target):
        raise QueryError("XQDY0041", f"{target!r} cannot be {role}")
    if target.lower() == "xml":
        raise QueryError("XQDY0064", f"{target!r} is reserved and cannot be {role}")
    return target


def check_comment(text: str) -> str:
    if "--" in text or text.endswith("-"):
        raise QueryError("XQDY0072", "a comment cannot contain -- or end with -")
    return text


def instruction_text(text: str) -> str:
    """`text` as the content of a processing instruction."""
    if "?>" in text:
        raise QueryError("XQDY0026", "a processing instruction cannot contain ?>")
    return text.lstrip(" \t\r\n")


def attribute_value(name: QName, text: str) -> str:
    """`text` as the value of the attribute `name`: that of `xml:id` is normalized."""
    return collapse_whitespace(text) if name.local == "id" and name.uri == qname.XML else text
