"""A client that moves money between accounts until it is killed: `python bank.py DATABASE`.

It forks a new worker whenever it reads a line, so that a kill costs no start-up, and prints
`worker PID`, `committed TRANSFER` and `ended` as things happen.
"""

import os
import random
import sys

import relxml

ACCOUNTS = 8
BALANCE = "//account[@id = $id]/balance"


def say(line):
    os.write(1, f"{line}\n".encode())


def transfer(tx, name, source, target, amount):
    for account, change in ((source, -amount), (target, amount)):
        variables = {"id": str(account)}
        balance = tx.query(f"xs:integer({BALANCE})", variables=variables).one()
        variables["new"] = balance + change
        tx.update(f"replace value of node {BALANCE} with $new", variables=variables)
    tx.update(
        'insert node <transfer id="{$name}" from="{$from}" to="{$to}">{$amount}</transfer> '
        "into /bank/log",
        variables={"name": name, "from": source, "to": target, "amount": amount},
    )
    assert tx.query("count(//transfer[@id = $name])", variables={"name": name}).one() == 1


def work(path, rounds):
    chance = random.Random(os.getpid())
    with relxml.connect(path) as db:
        for number in range(rounds):
            name = f"{os.getpid()}-{number}"
            accounts = chance.sample(range(ACCOUNTS), 2)
            db.run_transaction(lambda tx: transfer(tx, name, *accounts, 7))  # noqa: B023
            say(f"committed {name}")


def main(path):
    work(path, 1)
    for _ in sys.stdin:
        if os.fork() == 0:
            say(f"worker {os.getpid()}")
            work(path, 1_000_000)
        say(f"ended {os.waitstatus_to_exitcode(os.wait()[1])}")


if __name__ == "__main__":
    main(sys.argv[1])
