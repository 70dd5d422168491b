"""The program as a real process: on a pseudo-terminal, in a pipe and under signals."""

import os
import re
import select
import signal
import subprocess
import sys

import pytest

from tests.shared_data import PROJECT

termios = pytest.importorskip("termios")

RELXML = [sys.executable, "-m", "relxml"]
ENDLESS = "every $n in trace(1, 'running') to 99999999999 satisfies $n"
PATIENCE = 60


@pytest.fixture(autouse=True)
def environment(shop, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(PROJECT))
    monkeypatch.setenv("RELXML_HISTORY", str(shop / "history"))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("PAGER", "sed s/^/paged:/")
    monkeypatch.setenv("PROMPT_TOOLKIT_NO_CPR", "1")
    monkeypatch.delenv("LINES", raising=False)


class Terminal:
    """A command whose controlling terminal the test types on and reads."""

    def __init__(self, *arguments):
        self.keyboard, screen = os.openpty()
        termios.tcsetwinsize(screen, (24, 100))
        self.process = subprocess.Popen(
            [*RELXML, *arguments], preexec_fn=lambda: os.login_tty(screen), pass_fds=[screen]
        )
        os.close(screen)
        self.raw = self.unread = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.keyboard)

    def expect(self, text):
        while text not in self.unread:
            assert select.select([self.keyboard], [], [], PATIENCE)[0], self.unread
            data = os.read(self.keyboard, 1 << 16).decode(errors="replace")
            self.raw += data
            self.unread += re.sub(r"\x1b\[[0-9;?]*[a-zA-Z]|\r", "", data)
        self.unread = self.unread.partition(text)[2]

    def type(self, keys, *answers):
        os.write(self.keyboard, keys.encode())
        for answer in answers:
            self.expect(answer)


@pytest.fixture
def shell():
    with Terminal("shell", "shop.db") as terminal:
        terminal.expect("relxml>")
        yield terminal


def test_shell_statements_transactions_and_history(shell, shop):
    shell.type("for $n in 20\r", "...>")
    shell.type("return $n + count(//item)\r", "\n22\n", "Time:", "relxml>")
    assert re.search(r"\x1b\[[0-9;]*38;5;[0-9;]*mreturn", shell.raw), "a keyword is highlighted"
    shell.type("\x1b[A\r", "\n22\n", "relxml>")
    shell.type("1 div 0\r", "FOAR0001", "relxml>")
    shell.type("BEGIN\r", "Time:", "relxml (transaction)>")
    shell.type("delete node //item\r", "Time:", "relxml (transaction)>")
    shell.type("ROLLBACK\r", "Time:", "relxml>")
    shell.type("count(//item) * 1000\r", "2000", "relxml>")
    shell.type("\x04")
    assert shell.process.wait(PATIENCE) == 0
    assert "ROLLBACK" in (shop / "history").read_text()
    assert (shop / "history").stat().st_mode & 0o077 == 0


def test_shell_completes_pages_and_survives_interrupts(shell):
    shell.type("//item/pr\t", "ice")
    shell.type("\x03", "\n", "relxml>")
    shell.type("upper-c\t", "ase(")
    shell.type("'abc')\r", "ABC", "relxml>")
    shell.type("1 to 100\r", "paged:100", "relxml>")
    shell.type(ENDLESS + "\r", "running 1")
    shell.type("\x03", "Cancelled.", "relxml>")
    shell.type("6 * 7\r", "42")


def test_progress_shows_on_a_terminal_only():
    with Terminal("load", "new.db", "shop.xml") as terminal:
        terminal.expect("B/s")
        assert terminal.process.wait(PATIENCE) == 0
    assert subprocess.run([*RELXML, "load", "b.db", "shop.xml"], capture_output=True).stderr == b""


def test_control_characters_do_not_reach_a_terminal():
    with Terminal("query", "shop.db", "'&#x9B;2J'") as terminal:
        terminal.expect(r"\x9b2J")


def start(*arguments):
    return subprocess.Popen([*RELXML, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_a_closed_pipe_is_quiet():
    with start("query", "shop.db", "1 to 1000000") as process:
        assert process.stdout.readline() == b"1\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_an_output_that_names_standard_output_is_not_replaced(shop):
    (shop / "log").write_text("before\n")
    with open(shop / "log", "a") as log:
        subprocess.run([*RELXML, "query", "shop.db", "1", "-o", "/dev/stdout"], stdout=log)
    assert (shop / "log").read_text() == "before\n1\n"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_traceback_and_no_file(shop, stop):
    with start("query", "shop.db", ENDLESS, "-o", "out.txt") as process:
        assert b"running" in process.stderr.readline()
        process.send_signal(stop)
        assert process.stderr.read().strip() in (b"Aborted!", b"Terminated.")
        assert process.wait() == 1
    assert sorted(path.name for path in shop.iterdir()) == ["shop.db", "shop.xml"]


def test_a_simple_query_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "relxml", "query", "shop.db", "//item"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    heavy = "lxml|elementpath|regex|tqdm|prompt_toolkit|dataclasses|inspect|tempfile|shutil|pyexpat"
    assert "relxml.cli.output" in imported
    assert not re.findall(rf"\| +({heavy})$", imported, re.M)
