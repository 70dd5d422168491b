"""Running cases through the public API, with their source documents loaded into the store.

Query cases with the same sources share a database. Each update case gets a new one with tiny pages,
which must be sound when the case ends.
"""

import re
import signal
import tempfile
import traceback
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import relxml
from tests.shared_data import SHARED

from .assertions import Judge
from .claims import UNDECLARED_NEEDS, reason_to_skip

TIMEOUT = 900.0
"""Seconds for one statement. It only ends an endless one, so it allows for a busy machine."""
_OPEN_DATABASES = 16
_VERSION_DECLARATION = re.compile(r"\s*xquery\s+(version|encoding)[^;]*;|")

# The suite leaves it to each runner to supply a collation that ignores case.
_CASE_BLIND = "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind"
_OWN_CASE_BLIND = "http://www.w3.org/2013/collation/UCA?strength=secondary"


class Verdict(NamedTuple):
    status: str
    """`passed`, `failed` or `skipped`."""
    detail: str = ""
    trace: str = ""


class _OutOfTime(BaseException):
    """Not an `Exception`, so that no handler in the product can swallow it."""


@contextmanager
def _alarm(seconds):
    def ring(*_):
        raise _OutOfTime(f"still running after {seconds} s")

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


class Runner:
    def __init__(self, timeout=TIMEOUT):
        self.timeout = timeout
        self._databases = {}

    def close(self):
        while self._databases:
            self._databases.popitem()[1].close()

    def run(self, case, optimize):
        if reason := reason_to_skip(case):
            return Verdict("skipped", reason)
        try:
            with _alarm(self.timeout * 2), ExitStack() as cleanup:
                return self._run(case, optimize, cleanup)
        except (Exception, _OutOfTime) as crash:
            place = traceback.extract_tb(crash.__traceback__)[-1]
            where = f"{'/'.join(Path(place.filename).parts[-2:])}:{place.lineno}"
            detail = f"CRASH {type(crash).__name__} at {where}: {crash}"
            return Verdict("failed", detail, traceback.format_exc(-12))

    def _run(self, case, optimize, cleanup):
        environment = case.environment
        base_uri = environment.base_uri or case.test_set.path.as_uri()
        updating = case.test_set.suite == "update"
        if updating:
            sandpit = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
            (sandpit / "results" / "sandpit").mkdir(parents=True)
            base_uri = (sandpit / "upd" / case.test_set.path.name).as_uri()
            db = cleanup.enter_context(_loaded(environment.sources, [sandpit], page_slots=8))
        else:
            db = self._shared_database(environment.sources)
        options = {
            "base_uri": None if base_uri == "#UNDEFINED" else base_uri,
            "namespaces": environment.namespaces,
            "resources": _resources(case),
            "optimize": optimize,
            "timeout": self.timeout,
        }
        outcome = _outcome(case, db, options)
        if updating and (problems := db.check()):
            return Verdict("failed", f"left the store damaged: {problems[0]}")

        def evaluate(expression, **focus):
            reference = options | focus | {"optimize": False}
            return db.query(expression, variables={"result": outcome}, **reference)

        if Judge(case, outcome, evaluate).holds(case.assertion):
            return Verdict("passed")
        if need := UNDECLARED_NEEDS.get(getattr(outcome, "code", None)):
            return Verdict("skipped", need)
        return Verdict("failed", _describe(outcome))

    def _shared_database(self, sources):
        key = tuple((source.name, source.path) for source in sources)
        db = self._databases.pop(key, None) or _loaded(sources, [SHARED / "w3c"])
        self._databases[key] = db
        if len(self._databases) > _OPEN_DATABASES:
            self._databases.pop(next(iter(self._databases))).close()
        return db


def _loaded(sources, file_roots, **options):
    db = relxml.connect(":memory:", file_roots=file_roots, **options)
    for name, path in {source.name: source.path for source in sources}.items():
        # A query that asks for a source that is not well-formed finds it among the resources.
        with suppress(relxml.DocumentError):
            db.load(path, name, base_uri=name, external_entities=True)
    return db


def _resources(case):
    """The files that the case knows by a URI."""
    modules = case.element.iterfind("{*}module[@location]")
    return {
        **{source.name: source.path for source in case.environment.sources},
        **case.environment.resources,
        **{module.get("location"): case.path_of(module) for module in modules},
    }


def _outcome(case, db, options):
    """The result of the case's last statement, or the first error."""
    run = db.execute if case.test_set.suite == "update" else db.query
    for statement in case.statements:
        inputs = _inputs(case, db, options)
        start = _VERSION_DECLARATION.match(statement).end()
        text = statement[:start] + "".join(case.environment.declarations) + statement[start:]
        text = text.replace(_CASE_BLIND, _OWN_CASE_BLIND)
        try:
            result = run(text, modules=case.modules, **inputs, **options)
            len(result)
        except relxml.Error as error:
            return error
    return result


def _inputs(case, db, options):
    """The options that give a statement its variables and its context item."""
    environment = case.environment
    variables = {
        name: db.query(select, **options) for name, select in environment.parameters.items()
    }
    inputs = {"variables": variables}
    for source in environment.sources:
        if source.role.startswith("$"):
            variables[source.role[1:]] = db.query(".", doc=source.name)
        if source.role == "." or case.test_set.suite == "update":
            inputs.setdefault("doc", source.name)
    if environment.context_item:
        inputs["context"] = db.query(environment.context_item, **options)
    return inputs


def _describe(outcome):
    if isinstance(outcome, relxml.Error):
        return f"raised {type(outcome).__name__} {outcome}".replace("QueryError ", "")
    try:
        return f"gave {outcome.serialize(method='adaptive', item_separator=', ', version=None)!r}"
    except relxml.Error as error:
        return f"gave a result whose serialization raised {error}"
