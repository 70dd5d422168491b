"""The document and the helpers that the tests of transactions share."""

import threading
import time
from concurrent.futures import Future

SHOP = (
    "<shop><flowers>"
    '<flower id="r"><name>Rose</name><color>red</color><price>500</price></flower>'
    '<flower id="t"><name>Tulip</name><color>yellow</color><price>700</price></flower>'
    '<flower id="l"><name>Lily</name><color>white</color><price>300</price></flower>'
    "</flowers><note>open <b>daily</b> till six</note><staff/></shop>"
)
ROSE = '//flower[name = "Rose"]'
TULIP = '//flower[name = "Tulip"]'
LILY = '//flower[name = "Lily"]'


def set_price(flower, price):
    return f"replace value of node {flower}/price with {price}"


def price_of(flower):
    return f"xs:integer({flower}/price)"


def new_flower(price):
    return f"insert node <flower><name>Iris</name><price>{price}</price></flower> into //flowers"


def in_thread(function, *arguments):
    """Start a call, and give a future for its outcome."""
    future = Future()

    def run():
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def until_waiting(db, count=1):
    """Return once `count` transactions wait for a lock."""
    deadline = time.monotonic() + 30
    while len({lock.transaction for lock in db.locks() if lock.waits_for}) < count:
        assert time.monotonic() < deadline, "nobody waits"
        time.sleep(0.002)
