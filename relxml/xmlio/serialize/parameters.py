"""The serialization parameters: their defaults, and the reading of their values.

A `Parameters` holds only valid values, so the output methods check nothing but combinations.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from relxml.errors import QueryError
from relxml.model.qname import QName

_BOOLEANS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_NODE_METHODS = ("xml", "xhtml", "html", "text")
_NORMALIZATION_FORMS = ("NFC", "NFD", "NFKC", "NFKD")
_WHITESPACE = " \t\r\n"


class Parameters(NamedTuple):
    """The value of every parameter. `None` is an absent one."""

    allow_duplicate_names: bool = False
    byte_order_mark: bool | None = None
    cdata_section_elements: frozenset[QName] = frozenset()
    doctype_public: str | None = None
    doctype_system: str | None = None
    encoding: str = "UTF-8"
    escape_uri_attributes: bool = True
    html_version: float | None = None
    include_content_type: bool = True
    indent: bool = False
    item_separator: str | None = None
    json_node_output_method: str = "xml"
    media_type: str | None = None
    method: str = "xml"
    normalization_form: str | None = None
    omit_xml_declaration: bool = True
    standalone: bool | None = None
    suppress_indentation: frozenset[QName] = frozenset()
    undeclare_prefixes: bool = False
    use_character_maps: Mapping[str, str] | None = None
    version: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Parameters:
        """Read parameters. Of two spellings of one name the later counts; `None` is the default."""
        spelled = {name.replace("_", "-"): value for name, value in given.items()}
        values = {
            name.replace("-", "_"): read_value(name, value)
            for name, value in spelled.items()
            if value is not None
        }
        parameters = cls(**values)
        if "omit_xml_declaration" not in values and (
            "standalone" in values
            or (parameters.method == "xml" and parameters.version not in (None, "1.0"))
            or parameters.codec not in ("utf-8", "utf-16", "ascii")
        ):
            # Only a declaration can tell these to a parser, so asking for them asks for one.
            return parameters._replace(omit_xml_declaration=False)
        return parameters

    @property
    def codec(self) -> str:
        """Python's name for the encoding."""
        return codecs.lookup(self.encoding).name

    @property
    def has_every_character(self) -> bool:
        return self.codec.startswith("utf")


def read_value(name: str, value: Any) -> Any:
    """The value of the parameter `name` (with hyphens), from a string or a Python value."""
    if name not in READERS:
        from difflib import get_close_matches

        near = get_close_matches(name, READERS, n=1)
        hint = f"; did you mean {near[0]}?" if near else ""
        raise QueryError("SEPM0017", f"there is no serialization parameter {name!r}{hint}")
    try:
        return READERS[name](value)
    except ValueError as expected:
        raise QueryError(
            "SEPM0016", f"the serialization parameter {name} must be {expected}, not {value!r}"
        ) from None


def _string(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("a string")
    return str(value)


def _token(value: Any) -> str:
    return str(value).strip(_WHITESPACE)


def _boolean(value: Any) -> bool:
    token = str(int(value)) if isinstance(value, bool) else _token(value)
    if token not in _BOOLEANS:
        raise ValueError("yes or no")
    return _BOOLEANS[token]


def _standalone(value: Any) -> bool | None:
    if _token(value) == "omit":
        return None
    try:
        return _boolean(value)
    except ValueError:
        raise ValueError("yes, no or omit") from None


def _one_of(*choices: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        token = _token(value.expanded if isinstance(value, QName) else value).removeprefix("Q{}")
        if token not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return token

    return read


def _names(value: Any) -> frozenset[QName]:
    if isinstance(value, str):
        value = re.findall(r"Q?\{[^{}]*\}[^ \t\r\n]*|[^ \t\r\n]+", value)
    if not isinstance(value, Iterable):
        raise ValueError("a list of names")
    return frozenset(map(_name, value))


def _name(value: Any) -> QName:
    from relxml.model.chars import is_ncname

    if isinstance(value, QName):
        return value
    found = re.fullmatch(r"(?:Q?\{([^{}]*)\})?(.*)", _string(value), re.DOTALL)
    if not found or not is_ncname(found[2]):
        raise ValueError("a list of names, each written as local or Q{uri}local")
    return QName((found[1] or "").strip(_WHITESPACE), found[2])


def _public_identifier(value: Any) -> str | None:
    if not re.fullmatch(r"[-a-zA-Z0-9 \r\n'()+,./:=?;!*#@$_%]*", _string(value)):
        raise ValueError("a public identifier")
    return str(value) or None


def _system_identifier(value: Any) -> str | None:
    if "'" in _string(value) and '"' in value:
        raise ValueError("a string without both kinds of quotation mark")
    return str(value) or None


def _encoding(value: Any) -> str:
    name = _token(_string(value))
    if not re.fullmatch(r"[A-Za-z][-A-Za-z0-9._]*", name):
        raise ValueError("the name of an encoding")
    try:
        # Python also has codecs that are not character encodings; they fail this round trip.
        usable = "<a.\\u>".encode(name).decode(name) == "<a.\\u>"
        usable &= codecs.lookup(name).name not in ("idna", "punycode", "unicode-escape")
    except (LookupError, UnicodeError):
        usable = False
    if not usable:
        raise QueryError("SESU0007", f"the encoding {name} is not supported")
    return name


def _decimal(value: Any) -> float:
    if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)", _token(value)):
        raise ValueError("a decimal number")
    return float(_token(value))


def _normalization_form(value: Any) -> str | None:
    form = _token(_string(value))
    if form != "none" and form not in _NORMALIZATION_FORMS:
        supported = ", ".join(_NORMALIZATION_FORMS)
        raise QueryError("SESU0011", f"the normalization form {form!r} is not one of {supported}")
    return None if form == "none" else form


def _character_map(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping) or not all(
        isinstance(key, str) and len(key) == 1 and isinstance(text, str)
        for key, text in value.items()
    ):
        raise ValueError("a map from single characters to strings")
    return dict(value)


READERS: dict[str, Callable[[Any], Any]] = {
    "allow-duplicate-names": _boolean,
    "byte-order-mark": _boolean,
    "cdata-section-elements": _names,
    "doctype-public": _public_identifier,
    "doctype-system": _system_identifier,
    "encoding": _encoding,
    "escape-uri-attributes": _boolean,
    "html-version": _decimal,
    "include-content-type": _boolean,
    "indent": _boolean,
    "item-separator": _string,
    "json-node-output-method": _one_of(*_NODE_METHODS),
    "media-type": _string,
    "method": _one_of(*_NODE_METHODS, "json", "adaptive"),
    "normalization-form": _normalization_form,
    "omit-xml-declaration": _boolean,
    "standalone": _standalone,
    "suppress-indentation": _names,
    "undeclare-prefixes": _boolean,
    "use-character-maps": _character_map,
    "version": _token,
}
"""Each takes a value as given, and raises a `ValueError` that says what it expected."""

NAME_LISTS = tuple(name for name, reader in READERS.items() if reader is _names)
BOOLEANS = tuple(name for name, reader in READERS.items() if reader in (_boolean, _standalone))
