"""The optional features that relxml claims, and the only reasons for which a case is skipped."""

CLAIMS = {
    "spec": {"XQ10+", "XQ30+", "XQ31+", "XQ31"},
    "feature": {
        "XQUpdate",
        "advanced-uca-fallback",
        "arbitraryPrecisionDecimal",
        "collection-stability",
        "fn-format-integer-CLDR",
        "higherOrderFunctions",
        "infoset-dtd",
        "moduleImport",
        "non_empty_sequence_collection",
        "non_unicode_codepoint_collation",
        "olson-timezone",
        "serialization",
        "simple-uca-fallback",
    },
    "calendar": {"AD", "ISO"},
    "default-language": {"en"},
    "format-integer-sequence": set("Αα١①⑴⒈一"),
    "language": {"en"},
    "limits": {"year_lt_0"},
    "put": {"document", "element"},
    "revalidation": {"skip"},
    "unicode-normalization-form": {"NFC", "NFD", "NFKC", "NFKD"},
    "xml-version": {"1.0", "1.0:5+"},
    "xsd-version": {"1.1"},
}

UNDECLARED_NEEDS = {
    "XQST0009": "needs a schema import",
    "XQST0075": "needs a validated source",
    "XUST0026": "needs strict or lax revalidation",
}
"""By the error with which relxml refuses it: what some cases need without declaring so."""

OUTSIDE_INPUTS = {"misc-JsonTestSuite": "JSONTestSuite"}
"""By test set: a folder of inputs from another project, which not every copy of the suite has."""


def reason_to_skip(case):
    """Why `case` does not apply to relxml, as far as its declarations tell; else `None`."""
    for dependency in case.dependencies:
        kind, value = dependency.get("type"), dependency.get("value")
        claimed = not CLAIMS.get(kind, set()).isdisjoint(value.split())
        if dependency.get("satisfied") == "false":
            if claimed:
                return f"needs the absence of {kind} {value}"
        elif not claimed:
            return "is for XPath or an older XQuery" if kind == "spec" else f"needs {kind} {value}"
    if (inputs := OUTSIDE_INPUTS.get(case.test_set.name)) and not (
        case.test_set.path.parent / inputs
    ).is_dir():
        return f"cannot run: this copy of the suite lacks the folder {inputs}"
    if any(source.validated for source in case.environment.sources):
        return "needs a validated source"
    return None
