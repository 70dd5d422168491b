"""The peer: BaseX's standalone program, which opens no socket, with a folder of its own.

It always keeps whitespace (`-w`) and never indents. Times inside a script are its own reports,
which cover parsing, compiling, evaluating and serializing, and leave out the start of Java.
"""

import re
import statistics
from pathlib import Path

from lxml import etree

from bench.harness.timing import run_command

_SEPARATOR = "=end of result="


def command(tag, text=None, **attributes):
    """One command of a script, such as `command("open", name="auction")`."""
    element = etree.Element(tag, {name: str(value) for name, value in attributes.items()})
    element.text = text
    return element


class BaseX:
    def __init__(self, program, folder):
        self.program, self.folder = program, Path(folder)
        self._databases = {}

    def run(self, *arguments, cwd=None):
        """The whole command `basex -w ARGUMENTS`, timed."""
        home = {"HOME": str(self.folder), "JAVA_ARGS": f"-Dorg.basex.path={self.folder}/"}
        return run_command(self.program, "-w", "-sindent=no", *arguments, cwd=cwd, env=home)

    def version(self):
        return self.run("-q", "db:system()//version/string()").output.decode().strip()

    def script(self, commands):
        """Run commands in one process, and return the seconds of each `xquery` among them."""
        script = etree.Element("commands")
        script.extend(commands)
        path = self.folder / "script.bxs"
        path.write_bytes(etree.tostring(script))
        log = self.run("-v", "-o", self.folder / "results", path).output.decode()
        seconds = [float(ms) / 1000 for ms in re.findall(r"executed in ([\d.]+) ms", log)]
        assert len(seconds) == len(script.findall("xquery")), log[-2000:]
        return seconds

    def create(self, source):
        """The whole command that loads a file or folder, with the default text and attribute
        indexes, timed."""
        name = self._databases.setdefault(source, f"database{len(self._databases)}")
        return self.run("-c", f"CREATE DB {name} {source}")

    def database(self, source):
        """The name of the database of a file or folder, which must not be changed."""
        if source not in self._databases:
            self.create(source)
        return self._databases[source]

    def answers(self, source, queries):
        """The serialized result of each of `queries` (texts by name), and that run's time."""
        commands = [command("open", name=self.database(source))]
        for text in queries.values():
            commands += [command("xquery", text), command("xquery", f"'{_SEPARATOR}'")]
        seconds = self.script(commands)[::2]
        results = (self.folder / "results").read_text("utf-8").split(_SEPARATOR)
        return dict(zip(queries, zip(results[:-1], seconds, strict=True), strict=True))

    def query_seconds(self, source, queries, warm_up=5, rounds=5):
        """The median time of each of `queries` (texts by name), after `warm_up` passes over all."""
        commands = [command("open", name=self.database(source))]
        for _ in range(warm_up + rounds):
            commands += [command("xquery", text) for text in queries.values()]
        return _medians(queries, self.script(commands)[warm_up * len(queries) :])

    def update_seconds(self, source, updates, warm_up_source, warm_up=5, rounds=1):
        """The median time of each update, as the first statement on a fresh copy.

        Java is warmed up by `warm_up` passes over copies of the smaller `warm_up_source`. BaseX
        keeps its defaults, which spare it work: its text and attribute indexes serve the update
        and are then discarded rather than maintained (UPDINDEX and AUTOOPTIMIZE are off).
        """
        commands = []
        for document, passes in ((warm_up_source, warm_up), (source, rounds)):
            original = self.database(document)
            for text in [*updates.values()] * passes:
                commands += [
                    command("copy", name=original, newname="copy"),
                    command("open", name="copy"),
                    command("xquery", text),
                    command("close"),
                    command("drop-db", name="copy"),
                ]
        return _medians(updates, self.script(commands)[warm_up * len(updates) :])


def _medians(names, seconds):
    return {name: statistics.median(seconds[n :: len(names)]) for n, name in enumerate(names)}
