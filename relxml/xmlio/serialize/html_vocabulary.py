"""What the HTML and XHTML methods must know about HTML's elements and attributes, in lower case."""

from __future__ import annotations

XHTML = "http://www.w3.org/1999/xhtml"
SVG = "http://www.w3.org/2000/svg"
MATHML = "http://www.w3.org/1998/Math/MathML"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


EMPTY_IN_HTML4 = _words(
    "area base basefont br col embed frame hr img input isindex link meta param"
)
VOID_IN_HTML5 = _words(
    "area base br col embed hr img input keygen link meta param source track wbr"
)
RAW_TEXT = _words("script style")
FORMATTED = _words("pre script style textarea title")
INLINE = _words(
    """a abbr acronym applet area audio b basefont bdi bdo big br button canvas cite code data
    datalist del dfn em embed font i iframe img input ins kbd keygen label map mark math meter
    noscript object output picture progress q ruby s samp script select small span strike strong
    sub sup svg template textarea time tt u var video wbr"""
)
BOOLEAN_ATTRIBUTES = _words(
    """allowfullscreen async autofocus autoplay checked compact controls declare default defer
    disabled formnovalidate hidden inert ismap itemscope loop multiple muted nohref noresize noshade
    novalidate nowrap open readonly required reversed scoped seamless selected typemustmatch"""
)
URI_ATTRIBUTES = {
    "action": _words("form"),
    "archive": _words("object"),
    "background": _words("body"),
    "cite": _words("blockquote del ins q"),
    "classid": _words("object"),
    "codebase": _words("applet object"),
    "data": _words("object"),
    "datasrc": _words("button div input object select span table textarea"),
    "for": _words("script"),
    "formaction": _words("button input"),
    "href": _words("a area base link"),
    "icon": _words("command"),
    "longdesc": _words("frame iframe img"),
    "manifest": _words("html"),
    "name": _words("a"),
    "poster": _words("video"),
    "profile": _words("head"),
    "src": _words("audio embed frame iframe img input script source track video"),
    "usemap": _words("img input object"),
}
"""The elements on which each attribute holds a URI."""
