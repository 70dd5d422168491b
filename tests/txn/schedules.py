"""Runs transactions interleaved, then one at a time in commit order, and compares the two.

Given an order, all run in one thread with `timeout=0`; a statement that would wait has no effect,
so it is left out of the serial run. Without one, each has a thread, and waits or is a deadlock's
victim. The serial run uses plain queries and updates, which take no locks.
"""

import threading
from contextlib import suppress
from itertools import permutations

import relxml
from tests.txn.shop import in_thread

COMMIT, ROLLBACK = "commit", "rollback"


class Client:
    """`$first` is a node of the original document; `$found` is the last node a query gave."""

    def __init__(self, runner, first):
        self.runner = runner
        self.variables = {"first": first, "found": first}
        self.outcomes = []

    def run(self, text):
        used = {name: node for name, node in self.variables.items() if f"${name}" in text}
        try:
            items = list(self.runner.execute(text, variables=used))
        except relxml.QueryError as error:
            return self.outcomes.append((text, error.code))
        nodes = [item for item in items if isinstance(item, relxml.Node)]
        if nodes:
            self.variables["found"] = nodes[-1]
        return self.outcomes.append((text, [describe(item) for item in items]))


def describe(item):
    if not isinstance(item, relxml.Node):
        return item
    return item.kind, item.name, item.serialize() if item.kind == "element" else item.text


class Checker:
    def __init__(self, db, document, first="/*"):
        self.db = db
        self.document = document
        self.first = first
        self.waited = self.committed = 0

    def start(self):
        self.db.loads(self.document, "d", replace=True)
        return self.db.query(self.first).one()

    def check(self, scripts, order=None):
        """`order` says whose turn it is for each step; a script ends in COMMIT or ROLLBACK."""
        concurrent = self.interleaved(scripts, order) if order else self.in_threads(scripts)
        self.committed += sum(map(len, concurrent))
        final = self.db.dumps("d")
        first = self.start()
        for outcomes in concurrent:
            client = Client(self.db, first)
            for text, _ in outcomes:
                client.run(text)
            assert outcomes == client.outcomes, (scripts, order)
        assert final == self.db.dumps("d"), (scripts, order)

    def interleaved(self, scripts, order, isolation="serializable"):
        first = self.start()
        clients = [Client(self.db.transaction(isolation, timeout=0), first) for _ in scripts]
        steps = [iter(script) for script in scripts]
        committed = []
        try:
            for turn in order:
                client, step = clients[turn], next(steps[turn])
                if step == COMMIT:
                    client.runner.commit()
                    committed.append(client.outcomes)
                elif step == ROLLBACK:
                    client.runner.rollback()
                else:
                    try:
                        client.run(step)
                    except relxml.LockTimeout:
                        self.waited += 1
        finally:
            for client in clients:
                client.runner.rollback()
        return committed

    def in_threads(self, scripts):
        first, committed, committing = self.start(), [], threading.Lock()
        together = threading.Barrier(len(scripts))

        def run(script):
            together.wait()
            with suppress(relxml.DeadlockError), self.db.transaction() as tx:
                client = Client(tx, first)
                for text in script[:-1]:
                    client.run(text)
                with committing:
                    tx.execute(script[-1].upper())
                    if script[-1] == COMMIT:
                        committed.append(client.outcomes)

        for future in [in_thread(run, script) for script in scripts]:
            future.result(120)
        return committed

    def check_every_interleaving(self, scripts):
        scripts = [[*script, COMMIT] for script in scripts]
        for order in sorted(set(permutations(turns(scripts)))):
            self.check(scripts, order)


def turns(scripts):
    return [turn for turn, script in enumerate(scripts) for _ in script]
