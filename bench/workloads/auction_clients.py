"""What the clients of an auction site do. `runner` is a transaction or a database."""

from time import sleep

AUCTION = "/site/open_auctions/open_auction[@id = $auction]"

PRICE = f"{AUCTION}/current/number()"
NEW_PRICE = f"replace value of node {AUCTION}/current with $price"
BID = f"""
    for $auction in {AUCTION}
    return (
        insert node <bidder><personref person="{{$person}}"/><increase>1.50</increase></bidder>
            before $auction/current,
        replace value of node $auction/current with $price
    )"""
CLOSE_AUCTION = f"""
    for $auction in {AUCTION}
    return (
        insert node
            <closed_auction>
                {{$auction/(itemref, seller)}}<price>{{string($auction/current)}}</price>
            </closed_auction>
            into /site/closed_auctions,
        delete node $auction
    )"""
INSERT_AUCTION = """
    for $found in /site/regions/*/item[@id = $item]
    return insert node
        <open_auction id="{$auction}">
            <initial>10</initial><current>10</current>
            <itemref item="{$found/@id}"/><seller person="{$person}"/>
        </open_auction>
        into /site/open_auctions"""
GET_CATEGORIES = "/site/categories/category/name/string()"
REMOVE_ITEM = """
    delete nodes (
        /site/regions/*/item[@id = $item],
        /site/open_auctions/open_auction[itemref/@item = $item]
    )"""


class Site:
    """The ids that clients choose among."""

    def __init__(self, db):
        self.ids = {
            role: list(db.query(f"//{name}/string(@id)"))
            for role, name in (("auction", "open_auction"), ("item", "item"), ("person", "person"))
        }

    def choose(self, chance, *roles):
        return {role: chance.choice(self.ids[role]) for role in roles}


def bid(runner, auction, person, thinking=0.0):
    """Read an auction's price, think, and raise the price."""
    for price in list(runner.query(PRICE, variables={"auction": auction})):
        if thinking:
            sleep(thinking)
        runner.update(BID, variables={"auction": auction, "person": person, "price": price + 1.5})


def raise_price(runner, auction, person):
    """Less than a bid: it does not record the `person`."""
    price = runner.query(PRICE, variables={"auction": auction}).one()
    runner.update(NEW_PRICE, variables={"auction": auction, "price": price + 1.5})


def mix(runner, site, chance, longest_pause):
    """Bid, close an auction, open one, list the categories and remove an item, with pauses."""

    def pause():
        sleep(chance.uniform(0, longest_pause))

    pause()
    bid(runner, **site.choose(chance, "auction", "person"))
    pause()
    runner.update(CLOSE_AUCTION, variables=site.choose(chance, "auction"))
    pause()
    new = {"auction": f"new{chance.getrandbits(64)}", **site.choose(chance, "item", "person")}
    runner.update(INSERT_AUCTION, variables=new)
    pause()
    list(runner.query(GET_CATEGORIES))
    pause()
    runner.update(REMOVE_ITEM, variables=site.choose(chance, "item"))
