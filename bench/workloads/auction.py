"""An auction site with XMark's element names, and statements on it, for runs without XMark."""

import random

REGIONS = ["africa", "asia", "australia", "europe", "namerica", "samerica"]
WORDS = [
    "gold",
    "oak",
    "lamp",
    "quiet",
    "river",
    "worn",
    "blue",
    "copper",
    "seldom",
    "table",
    "winter",
    "small",
    "glass",
    "rare",
]

QUERIES = {
    "lookup": '<r>{//person[@id = "person0"]/name/text()}</r>',
    "first bids": "<r>{//open_auction ! <bid>{bidder[1]/increase/text()}</bid>}</r>",
    "range": "<r>{count(//closed_auction[price >= 40])}</r>",
    "count": "<r>{count(/site/regions//item)}</r>",
    "copy": "<r>{/site/regions/australia/item/description}</r>",
    "contains": '<r>{//item[contains(description, "gold")]/name}</r>',
    "absence": "<r>{//person[not(homepage)]/name}</r>",
    "sort": "<r>{for $item in //item order by $item/location return $item/name}</r>",
    "join": """<r>{
        for $person in //person
        return <bought>{count(//closed_auction[buyer/@person = $person/@id])}</bought>
    }</r>""",
}

UPDATES = {
    "insert one": "insert node <note/> as first into /site",
    "insert many": "for $each in //item return insert node <note/> into $each",
    "delete one": "delete node /site/regions/asia",
    "delete many": "delete nodes //item/mailbox/mail",
    "rename": 'for $each in //bold return rename node $each as "strong"',
    "replace": 'for $c in //location[. = "Ghana"] return replace value of node $c with "GH"',
}


def write(factor, path):
    """Write a document that has about as many items, people and auctions as XMark's."""
    site = _Site(float(factor))
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{part}\n" for part in site.parts())


class _Site:
    def __init__(self, factor):
        self.random = random.Random(1)
        self.items, self.people = int(21_600 * factor), int(25_500 * factor)
        self.auctions = int(11_000 * factor)

    def parts(self):
        yield "<site><regions>"
        for first, region in enumerate(REGIONS):
            yield from _list(region, self.item, range(first, self.items, len(REGIONS)))
        yield "</regions>"
        yield from _list("people", self.person, range(self.people))
        yield from _list("open_auctions", self.open_auction, range(self.auctions))
        yield from _list("closed_auctions", self.closed_auction, range(self.auctions))
        yield "</site>"

    def words(self, count):
        return " ".join(self.random.choices(WORDS, k=count))

    def money(self, most):
        return f"{self.random.uniform(1, most):.2f}"

    def someone(self, role):
        return f'<{role} person="person{self.random.randrange(self.people)}"/>'

    def date(self):
        return f"<date>{self.random.randint(1, 12):02}/{self.random.randint(1, 28):02}/2000</date>"

    def text(self):
        marked = "".join(
            f"<{name}>{self.words(2)}</{name}> {self.words(self.random.randint(1, 40))} "
            for name in self.random.choices(["bold", "emph", "keyword"], k=3)
        )
        return f"<text>{self.words(8)} {marked}</text>"

    def item(self, n):
        place = self.random.choice(["United States", "Ghana", "Peru", "Norway"])
        mail = f"<mail><from>{self.words(2)}</from>{self.date()}{self.text()}</mail>"
        return (
            f'<item id="item{n}"><location>{place}</location><quantity>1</quantity>'
            f"<name>{self.words(3)}</name><description>{self.text()}</description>"
            f"<mailbox>{mail * (n % 3)}</mailbox></item>"
        )

    def person(self, n):
        homepage = f"<homepage>https://p{n}.example</homepage>" if n % 2 else ""
        return (
            f'<person id="person{n}"><name>{self.words(2)}</name>'
            f"<emailaddress>p{n}@mail.example</emailaddress>{homepage}"
            f'<profile income="{self.money(120_000)}"><interest category="category{n % 50}"/>'
            "</profile></person>"
        )

    def sale(self):
        return (
            f'<itemref item="item{self.random.randrange(self.items)}"/>{self.someone("seller")}'
            f"<annotation><description>{self.text()}</description></annotation>"
        )

    def open_auction(self, n):
        bids = "".join(
            f"<bidder>{self.date()}{self.someone('personref')}"
            f"<increase>{self.money(40)}</increase></bidder>"
            for _ in range(self.random.randrange(10))
        )
        return (
            f'<open_auction id="open_auction{n}"><initial>{self.money(200)}</initial>{bids}'
            f"<current>{self.money(400)}</current>{self.sale()}</open_auction>"
        )

    def closed_auction(self, _):
        return (
            f"<closed_auction>{self.someone('buyer')}<price>{self.money(300)}</price>"
            f"{self.date()}{self.sale()}</closed_auction>"
        )


def _list(name, make, numbers):
    yield f"<{name}>"
    yield from map(make, numbers)
    yield f"</{name}>"
