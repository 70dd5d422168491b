"""An SVG chart of relxml's times as multiples of BaseX's, on a logarithmic scale."""

import math

from lxml import etree

from bench.harness.figures import rounded

_SVG = "http://www.w3.org/2000/svg"
_ROW, _TOP, _PANEL = 16, 64, 420
_LABELS, _BARS = 150, 230
_DECADES = range(-2, 3)
_FASTER, _SLOWER, _INK, _GRID = "#2166ac", "#d6604d", "#222", "#ddd"


def _panels(figures):
    """The figures that are drawn, in columns: each a list of (title, figures)."""

    def of(topic, detail):
        return [
            figure
            for figure in sorted(figures, key=lambda figure: figure.name)
            if (figure.topic, figure.unit, figure.peer_name) == (topic, "s", "BaseX")
            and figure.ratio
            and figure.detail == detail
            and "worst" not in figure.name
        ]

    left = [
        ("Queries", of("queries", True) + of("queries", False)),
        ("Whole commands", of("commands", False)),
    ]
    right = [("Updates", of("updates", True) + of("updates", False))]
    columns = [[group for group in column if group[1]] for column in (left, right)]
    return [column for column in columns if column]


def _add(parent, tag, text=None, **attributes):
    names = {name.replace("_", "-"): str(value) for name, value in attributes.items()}
    etree.SubElement(parent, f"{{{_SVG}}}{tag}", names).text = text


def _place(left, ratio):
    decades = min(max(math.log10(ratio), _DECADES[0]), _DECADES[-1]) - _DECADES[0]
    return round(left + _LABELS + _BARS * decades / (len(_DECADES) - 1), 1)


def _draw_column(svg, left, groups, bottom):
    for decade in _DECADES:
        x = _place(left, 10**decade)
        _add(svg, "line", x1=x, x2=x, y1=_TOP - 8, y2=bottom, stroke=_GRID if decade else _INK)
        _add(svg, "text", f"{10**decade:g}", x=x, y=_TOP - 14, text_anchor="middle")
    y, even = _TOP, _place(left, 1)
    for title, figures in groups:
        _add(svg, "text", title, x=left + 10, y=y + 9, font_weight="bold")
        for figure in figures:
            y += _ROW
            end, faster = _place(left, figure.ratio), figure.ratio <= 1
            name = figure.name.replace("geometric mean", "geo. mean")
            _add(svg, "text", name, x=left + _LABELS - 8, y=y + 9, text_anchor="end")
            bar = {"x": min(end, even), "width": round(abs(end - even), 1), "height": _ROW - 5}
            _add(svg, "rect", y=y, fill=_FASTER if faster else _SLOWER, **bar)
            beside = {"x": even + 5} if faster else {"x": even - 5, "text_anchor": "end"}
            _add(svg, "text", rounded(figure.ratio), y=y + 9, **beside)
        y += 2 * _ROW


def draw(figures):
    """The chart as bytes, or `None` if nothing was measured beside BaseX."""
    if not (columns := _panels(figures)):
        return None
    rows = max(sum(len(group) + 2 for _, group in column) for column in columns)
    width, height = _PANEL * len(columns), _TOP + _ROW * rows
    style = {"font-family": "sans-serif", "font-size": "11", "fill": _INK}
    size = {"width": str(width), "height": str(height), "viewBox": f"0 0 {width} {height}"}
    svg = etree.Element(f"{{{_SVG}}}svg", size | style, nsmap={None: _SVG})
    title = "relxml's time ÷ BaseX's time. Left of 1, relxml is faster."
    _add(svg, "title", title)
    _add(svg, "rect", width=width, height=height, fill="white")
    _add(svg, "text", title, x=10, y=22, font_size=13, font_weight="bold")
    for n, groups in enumerate(columns):
        _draw_column(svg, n * _PANEL, groups, height - _ROW)
    return etree.tostring(svg, pretty_print=True, encoding="utf-8")
