"""Run W3C cases, and print each failure on a line: python -m tests.w3c "prod-If*" fn/abs

A pattern is a suite (query, update), or a glob on the names of test sets, on their files (op/*) or
on the names of cases. With no pattern both suites are run whole.
"""

import argparse
import fnmatch
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

from lxml import etree

from tests.shared_data import ABSENT, SHARED

from .catalog import SUITES, all_test_sets, cases_of
from .runner import TIMEOUT, Runner


def _arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.w3c", description=__doc__)
    add = parser.add_argument
    add("patterns", nargs="*")
    add("--optimize", choices=["on", "off", "both"], default="on")
    add("--timeout", type=float, default=TIMEOUT, help="seconds for one statement")
    add("--show", type=int, default=60, metavar="N", help="print at most N failures")
    add("-v", "--verbose", action="store_true", help="whole queries, assertions and tracebacks")
    add("--skips", action="store_true", help="count the skipped cases by reason")
    default = Path(tempfile.gettempdir()) / "relxml-w3c-failures.txt"
    add("-o", "--save", type=Path, default=default, help="the file that gets every failure")
    add("--failed", type=Path, metavar="FILE", help="run only the failures saved in FILE")
    return parser.parse_args()


def _selected(patterns):
    matches = re.compile("|".join(map(fnmatch.translate, patterns or ["*"]))).match
    for test_set in all_test_sets():
        file = f"{test_set.path.parent.name}/{test_set.path.stem}"
        if any(map(matches, (test_set.suite, test_set.name, file))):
            yield from cases_of(test_set)
            continue
        # Searching the text is several times cheaper than reading each test set.
        names = re.findall(r'<test-case[^>]*?name="([^"]*)"', test_set.path.read_text("latin-1"))
        if any(map(matches, names)):
            yield from (case for case in cases_of(test_set) if matches(case.name))


def _saved(file):
    wanted = {tuple(line.split()[:2]) for line in file.read_text().splitlines()}
    sets = {test_set for test_set, _ in wanted}
    for test_set in all_test_sets():
        if test_set.name in sets:
            yield from (c for c in cases_of(test_set) if (test_set.name, c.name) in wanted)


def _report(case, verdict, optimize, verbose):
    expected = etree.tostring(case.assertion, encoding="unicode", with_tail=False)
    expected = re.sub(r' xmlns="[^"]*qt-fots-catalog"|</[-a-z]+>$|assert-', "", expected)
    title = f"{case.test_set.name} {case.name}{'' if optimize else ' (unoptimized)'}"
    parts = [" THEN ".join(case.statements), f"WANT {expected}", verdict.detail]
    if verbose:
        return "\n".join([f"=== {title}", *parts, verdict.trace])
    return " | ".join([title, *(" ".join(part.split())[:200] for part in parts)])


def _summarize(statuses, skips):
    for suite in SUITES:
        passed, failed, skipped = (statuses[suite, s] for s in ("passed", "failed", "skipped"))
        if passed + failed + skipped:
            share = 100 * passed / max(1, passed + failed)
            print(f"{suite}: {passed} passed ({share:.2f}%), {failed} failed, {skipped} skipped")
    for (suite, reason), count in skips.most_common():
        print(f"{count:6} of {suite} skipped: {reason}")


def main():
    arguments = _arguments()
    if not SHARED.is_dir():
        sys.exit(ABSENT)
    modes = {"on": [True], "off": [False], "both": [True, False]}[arguments.optimize]
    cases = _saved(arguments.failed) if arguments.failed else _selected(arguments.patterns)
    runner = Runner(arguments.timeout)
    statuses, skips, failures = Counter(), Counter(), []
    for case in cases:
        for optimize in modes:
            verdict = runner.run(case, optimize)
            statuses[case.test_set.suite, verdict.status] += 1
            if verdict.status == "skipped" and arguments.skips:
                skips[case.test_set.suite, verdict.detail] += 1
            elif verdict.status == "failed":
                failures.append(_report(case, verdict, optimize, verbose=False) + "\n")
                if len(failures) <= arguments.show:
                    print(_report(case, verdict, optimize, arguments.verbose), flush=True)
    runner.close()
    if not statuses:
        sys.exit("no case matches")
    arguments.save.write_text("".join(failures), errors="backslashreplace")
    _summarize(statuses, skips)
    if failures:
        sys.exit(f"the {len(failures)} failures are in {arguments.save}")


if __name__ == "__main__":
    main()
