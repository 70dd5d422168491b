"""Interleaved transactions read and leave what they would if run one at a time in commit order."""

import random
from collections import Counter
from contextlib import suppress
from itertools import product

import pytest

import relxml
from relxml.txn import conflicts, facts, locks, places, reads
from relxml.txn.signatures import add_fact_tokens, add_lock_tokens
from relxml.txn.two_phase import TwoPhase
from tests.txn.random_statements import Generator
from tests.txn.schedules import COMMIT, ROLLBACK, Checker, turns

DOCUMENT = '<r><p k="1"><v>5</v></p><q>x<b/><c/>y</q><s/></r>'
SMALL_CASES = {
    "write skew": (
        ["count(//s/*)", "insert node <n/> into //p"],
        ["count(//p/n)", "insert node <n/> into //s"],
    ),
    "a value enters a range": (["count(//p[v < 3])"], ["replace value of node //v with 1"]),
    "a value on which the comparison fails": (
        ["count(//p[v < 3])"],
        ['replace value of node //v with "five"'],
    ),
    "text below a compared value": (["count(//p[v > 9])"], ['insert node "0" into //v']),
    "an ancestor is renamed": (["count(/r/z/v)"], ['rename node //p as "z"']),
    "a rename and a new value in one statement": (
        ["count(//z[v = 1])"],
        ['rename node //p as "z", replace value of node //v with 1'],
    ),
    "a rename and an insert below it": (
        ['rename node //p as "z"'],
        ["insert node <n/> into $first", "count(//z/v/n)"],
    ),
    "two deletes merge text": (["delete node //b"], ["delete node //c", "count(//q/text())"]),
    "appended text merges or not": (
        ['insert node "z" into //q', "//q/text()"],
        ["insert node <n/> into //q"],
    ),
    "moved text": (
        ["insert node //q/text()[1] into //s, delete node //q/text()[1]"],
        ["//q/text()[last()]", 'replace value of node $found with "w"'],
    ),
    "two inserts of one attribute": (
        ["insert node attribute j {1} into //s"],
        ["insert node attribute j {2} into //s"],
    ),
    "two appends": (["insert node <m/> into //s"], ["insert node <n/> into //s"]),
    "a failed statement": (["insert node attribute k {2} into //p"], ["delete node //@k"]),
    "a node as a variable": (["name($first)"], ["delete node //p"]),
    "a write below a deleted node": (
        ["delete node //s", "count(//n)"],
        ["insert node <n/> into //s", "count(//n)"],
    ),
    "a read of own writes": (["insert node <n/> into //s", "count(//n)"], ["count(//p)"]),
    "two writes and a reader": (
        ["replace value of node //v with 1"],
        ["replace value of node //v with 9"],
        ["count(//p[v > 7])"],
    ),
}


@pytest.mark.parametrize("name", SMALL_CASES)
def test_every_interleaving(db, name):
    Checker(db, DOCUMENT, "//v").check_every_interleaving(SMALL_CASES[name])


def random_case(db, seed, clients=3):
    chance = random.Random(seed)
    generate = Generator(chance)
    scripts = [
        [generate.statement() for _ in range(chance.randint(1, 4))]
        + [ROLLBACK if chance.random() < 0.1 else COMMIT]
        for _ in range(clients)
    ]
    first = f"(/r/*/descendant-or-self::*)[{seed % 4 + 1}]"
    return chance, scripts, Checker(db, generate.document(), first)


def check_random_schedules(db, seeds):
    waited = committed = 0
    for seed in seeds:
        chance, scripts, checker = random_case(db, seed)
        for _ in range(3):
            order = turns(scripts)
            chance.shuffle(order)
            checker.check(scripts, order)
        waited += checker.waited
        committed += checker.committed
    return waited, committed


@pytest.mark.parametrize(("page_slots", "seeds"), [(8, range(25)), (8192, range(25, 50))])
def test_random_schedules(page_slots, seeds):
    with relxml.connect(":memory:", page_slots=page_slots) as db:
        waited, committed = check_random_schedules(db, seeds)
        assert 0 < waited < committed / 2
        assert db.check() == []


def test_random_schedules_with_every_lock_escalated(db, monkeypatch):
    monkeypatch.setattr(reads, "MOST_SCOPES", 0)
    monkeypatch.setattr(facts, "MOST_TARGETS", 1)
    assert check_random_schedules(db, range(100, 112))[0] > 0


def test_random_transactions_in_threads(db):
    for seed in range(200, 215):
        _, scripts, checker = random_case(db, seed, clients=6)
        checker.check(scripts)
        assert checker.committed > 0
    assert db.locks() == []


def test_a_weak_level_can_always_replay_its_writes(db):
    """What it read may change, but not what its edits rely on."""
    for seed in range(300, 315):
        chance, scripts, checker = random_case(db, seed)
        order = turns(scripts)
        chance.shuffle(order)
        checker.interleaved(scripts, order, "read committed")
        assert db.check() == []


def test_signatures_rule_out_no_conflict(db):
    generate, pairs = Generator(random.Random(1)), Counter()
    db.loads(generate.document(), "d")
    variables = dict.fromkeys(["first", "found"], db.query("/r/*[2]").one())
    locks_alone, facts_alone = [], []
    for _ in range(100):
        with db.transaction() as tx, suppress(relxml.QueryError):
            tx.execute(generate.statement(), variables=variables)
            locks_alone += [lock for claim in tx._core._wanted for lock in claim.locks]
            facts_alone += tx._core._log.written.facts
            tx.rollback()
    readers = [indexed(conflicts.LockIndex(), add_lock_tokens, each) for each in set(locks_alone)]
    writers = [indexed(conflicts.FactIndex(), add_fact_tokens, each) for each in set(facts_alone)]
    for (reader, read_tokens), (writer, write_tokens) in product(readers, writers):
        pairs[bool(read_tokens & write_tokens), bool(conflicts.find_conflict(reader, writer))] += 1
    assert pairs[False, True] == 0
    assert min(pairs[False, False], pairs[True, True]) > 100


def indexed(index, add_tokens, member):
    tokens = set()
    index.add([member])
    add_tokens(tokens, [member])
    return index, tokens


def nothing(*arguments):
    return []


def without_effect(effect):
    fact = facts._Writes._fact
    return lambda self, place, given, *rest: given == effect or fact(self, place, given, *rest)


def without_new_names(self, place, effect, path=(), values=None, fact=facts._Writes._fact):
    renames, self.renames = self.renames, {}
    fact(self, place, effect, path, values)
    self.renames = renames


def without_text_merges(self, parent, kind):
    self._fact(parent, locks.TEXT_BELOW)


def without_errors(value, name, operand, meets=conflicts._meets):
    return value.isdigit() and meets(value, name, operand)


RULES = {
    "write skew": (reads.Reads, "locks", nothing),
    "a value enters a range": (facts._Writes, "_fact", without_effect(locks.VALUE)),
    "a value on which the comparison fails": (conflicts, "_meets", without_errors),
    "text below a compared value": (facts._Writes, "_fact", without_effect(locks.TEXT_BELOW)),
    "a rename and a new value in one statement": (facts._Writes, "_fact", without_new_names),
    "two deletes merge text": (facts._Writes, "_children_change", without_text_merges),
    "two inserts of one attribute": (facts._Writes, "_guard_attribute", nothing),
    "two writes and a reader": (facts._Writes, "_guard_content", nothing),
    "a node as a variable": (places.Places, "existence_locks", nothing),
    "an ancestor is renamed": (facts._Writes, "_fact", without_effect(locks.PRESENCE)),
    "a read of own writes": (TwoPhase, "_needs_log", nothing),
}


@pytest.mark.parametrize("name", RULES)
def test_a_small_case_fails_without_its_rule(db, monkeypatch, name):
    monkeypatch.setattr(*RULES[name])
    with pytest.raises(AssertionError):
        Checker(db, DOCUMENT, "//v").check_every_interleaving(SMALL_CASES[name])


@pytest.mark.parametrize("name", ["write skew", "text below a compared value"])
def test_random_schedules_fail_without_a_rule(db, monkeypatch, name):
    monkeypatch.setattr(*RULES[name])
    with pytest.raises(AssertionError):
        check_random_schedules(db, range(200))
