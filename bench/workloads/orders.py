"""Many small documents: 100,000 orders at factor 1. No answer depends on the order of files."""

import random

from bench.workloads.auction import WORDS

NAME = "small documents"

QUERIES = {
    "lookup by id": '/order[@id = "o777"]/customer/string()',
    "lookup by text": 'count(/order[customer = "Customer 42"])',
    "count lines": "count(//line)",
    "sum": "sum(//line/quantity/xs:integer(.))",
    "range": "count(/order[line/price > 99])",
    "words in notes": 'count(/order[contains(note, "copper river")])',
    "orders per status": """string-join(
        for $order in /order group by $status := $order/@status/string() order by $status
        return $status || ":" || count($order), " ")""",
    "copy orders": """<found>{
        for $order in /order[@status = "lost"] order by $order/@id return $order
    }</found>""",
}

UPDATES = {
    "change an order": 'replace value of node /order[@id = "o777"]/@status with "lost"',
    "mark lost orders": 'for $o in /order[@status = "lost"] return insert node <refund/> into $o',
}


def write(factor, folder):
    chance, orders = random.Random(3), int(100_000 * float(factor))
    home = folder / f"orders-{factor}"
    for n in range(orders):
        lines = "".join(
            f'<line product="p{chance.randrange(5000)}"><quantity>{chance.randint(1, 9)}</quantity>'
            f"<price>{chance.uniform(1, 100):.2f}</price></line>"
            for _ in range(chance.randint(1, 4))
        )
        [status] = chance.choices(["open", "sent", "lost"], [20, 79, 1])
        path = home / f"{n // 1000:03}" / f"{n:06}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(
            f'<order id="o{n}" status="{status}">'
            f"<customer>Customer {chance.randrange(orders // 10)}</customer>{lines}"
            f"<note>{' '.join(chance.choices(WORDS, k=6))}</note></order>"
        )
    return home
