"""Other ways to write the XMark queries. Each must give the original's answer.

Most are derived from the original's text when they are run; `IDIOMS` are written afresh.
"""

import re
from decimal import Decimal

_BODY = "<XMark-result-"
_ROOT = "let $auction := (/)"


def with_descendants(text):
    """`//` for each full path."""
    for full, short in [
        (r"/site/\w+/(person|open_auction|closed_auction)\b", r"//\1"),
        (r"/site(/regions)?//item", "//item"),
        (r"//?site/regions\b", "//regions"),
        (r"\$auction/site\b", "$auction//site"),
        (r"/annotation/description/parlist/", "/annotation//description/parlist/"),
    ]:
        text = re.sub(full, short, text)
    return text, {}


def with_variables(text):
    """A variable, bound from Python, for each literal that is compared or computed with."""
    variables = {}

    def bind(match):
        literal, name = match[2], f"value{len(variables)}"
        variables[name] = literal.strip('"') if literal[0] == '"' else Decimal(literal)
        return f"{match[1]}${name}"

    prolog, body = _split(text)
    return prolog + re.sub(r'([=<>*,] )("\w+"|\d+(?:\.\d+)?)', bind, body), variables


def in_a_function(text):
    """A function around the body, with the document as its argument."""
    prolog, body = _split(text)
    body = body.replace(_ROOT, "let $auction := $document")
    return f"{prolog} declare function local:body($document) {{ {body} }}; local:body(/)", {}


def with_predicates(text):
    """A predicate for each `where` that follows its `for`."""

    def predicate(match):
        variable, path, condition = match.groups()
        return f"for {variable} in {path}[{condition.replace(f'{variable}/', '')}] return"

    return re.sub(r"for (\$\w+) in (\S+)\s+where (.*?)\s+return", predicate, text, flags=re.S), {}


def with_where(text):
    """A `for` and a `where` for each path that ends in a test of attributes."""

    def flwor(match):
        return f"(for $each in {match[1]} where {match[2].replace('@', '$each/@')} return $each)"

    return re.sub(r"(\$\w+(?:/ ?\w+)+)\[(@[^\]]+)\]", flwor, text), {}


def _split(text):
    start = text.index(_BODY)
    return text[:start], text[start:]


_KEYWORDS = "annotation/description/parlist/listitem/parlist/listitem/text/emph/keyword/text()"

IDIOMS = {
    "Q01": '//name[../@id eq "person0"]/text()',
    "Q02": "//open_auction ! <increase>{(bidder/increase)[1]/text()}</increase>",
    "Q03": """
        for $auction in //open_auction[bidder]
        let $raises := $auction/bidder/increase
        let $first := head($raises), $last := $raises[last()]
        return if (2 * $first <= $last) then <increase first="{$first}" last="{$last}"/> else ()""",
    "Q04": """
        //open_auction[bidder[personref/@person = "person20"]
                       /following-sibling::bidder/personref/@person = "person51"]
        ! <history>{reserve/text()}</history>""",
    "Q05": "count(//closed_auction/price[number() ge 40])",
    "Q06": "sum(/site/regions/* ! count(item))",
    "Q07": "count(//(description | annotation | emailaddress))",
    "Q08": """
        let $buyers := //closed_auction/buyer
        return //person ! (
          let $id := @id return <item person="{name}">{count($buyers[@person = $id])}</item>
        )""",
    "Q09": """
        for $person in //person
        return <person name="{$person/name}">{
          for $sale in //closed_auction[buyer/@person = $person/@id]
          return <item>{//europe/item[@id = $sale/itemref/@item]/name/text()}</item>
        }</person>""",
    "Q11": """
        let $prices := //open_auction/initial
        for $person in //person
        let $income := $person/profile/@income
        return <items name="{$person/name}">{count($prices[5000 * . < $income])}</items>""",
    "Q12": """
        for $income in //profile/@income[. > 50000]
        return <items person="{$income}">{count(//initial[$income > 5000 * .])}</items>""",
    "Q13": "//australia/item ! element item { attribute name { name }, description }",
    "Q14": '//item/description[contains(., "gold")]/../name/text()',
    "Q15": f"//closed_auction/{_KEYWORDS} ! element text {{ . }}",
    "Q16": f'//closed_auction[{_KEYWORDS}]/seller ! <person id="{{@person}}"/>',
    "Q17": '(//person except //person[homepage/text()]) ! <person name="{name}"/>',
    "Q18": "//open_auction/reserve ! (2.20371 * xs:decimal(.))",
    "Q19": """
        sort(//item, (), function($item) { string($item/location) })
        ! <item name="{name}">{string(location)}</item>""",
    "Q20": """
        let $incomes := //profile/@income/number()
        return <result>
          <preferred>{count($incomes[. ge 100000])}</preferred>
          <standard>{count($incomes[. ge 30000][. lt 100000])}</standard>
          <challenge>{count($incomes[. lt 30000])}</challenge>
          <na>{count(//person[not(profile/@income)])}</na>
        </result>""",
}

STYLES = {
    "with //": with_descendants,
    "with variables": with_variables,
    "in a function": in_a_function,
    "with predicates": with_predicates,
    "with where": with_where,
}


def rewordings(name, text):
    """For each style that changes the XMark query `name`, its text and its variables."""
    found = {style: reword(text) for style, reword in STYLES.items()}
    if name in IDIOMS:
        tag = f"XMark-result-Q{int(name[1:])}"
        found["in another idiom"] = f"<{tag}>{{ {IDIOMS[name]} }}</{tag}>", {}
    return {style: reworded for style, reworded in found.items() if reworded[0] != text}
