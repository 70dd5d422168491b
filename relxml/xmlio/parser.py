"""Parsing one document with expat, with its DTD and the external files that it may read.

The handler's callbacks for elements and text are attached to expat itself. Whatever else has to be
checked is checked a block at a time, so an ordinary document pays nothing per event.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from pyexpat import XML_PARAM_ENTITY_PARSING_ALWAYS, ParserCreate, XMLParserType
from typing import Any, NamedTuple, TypeAlias

from relxml.errors import LimitError, printable
from relxml.limits import Limits
from relxml.model.node import DocumentInfo
from relxml.xmlio.dtd import Dtd
from relxml.xmlio.external import ExternalFiles
from relxml.xmlio.feeder import Feeder
from relxml.xmlio.file_access import AnyPath
from relxml.xmlio.handler import SEPARATOR, Handler
from relxml.xmlio.references import ReferenceGuard
from relxml.xmlio.source import Progress, Source
from relxml.xmlio.stand_ins import StandIns

_MAX_EXTERNAL_NESTING = 40
_COST_OF_OPENING = 100
"""Reading a file again counts as at least this many characters of expansion."""
_TEXT_BUFFER = 1 << 16
_TOKEN_LISTS = ("IDREFS", "NMTOKENS", "ENTITIES")

Callback: TypeAlias = Callable[..., object] | None


class ReadOptions(NamedTuple):
    dtd: AnyPath | None = None
    """A DTD to read in place of the one that the document names, or a folder to find it in."""
    external_entities: bool = False
    limits: Limits = Limits()
    progress: Progress | None = None


class Parser:
    """One reading of one source."""

    def __init__(self, source: Source, handler: Handler, options: ReadOptions) -> None:
        self.dtd = Dtd()
        self._handler = handler
        self._options = options
        self._stand_ins = StandIns(self._attach)
        self._guard = ReferenceGuard(self.dtd, options.limits, self._stand_ins)
        self._files = ExternalFiles(source, options.dtd)
        self._referrers = [source]
        """The files that have been opened; expat knows each by its index, as its base."""
        self._content: tuple[Callback, ...] = (handler.start, handler.end, handler.text)
        self._in_dtd = False
        self._doctype_start = 0
        self._subset_id: str | None = None
        self._read_before: set[str | None] = set()
        self.feeder = Feeder(
            source, self._create_expat(), self._stand_ins, options.limits, options.progress
        )
        self._open = [self.feeder]
        self._attach()

    def steps(self) -> Iterator[bytes]:
        """Parse the document, showing each block just before expat gets it."""
        try:
            for block in self.feeder.blocks("document"):
                yield block
                self._guard.credit(len(block))
                self._feed(block, self.feeder)
            self.feeder.feed(b"", final=True)
            self._handler.checkpoint()
        except MemoryError:
            raise LimitError(str(self.feeder.error("there is not enough memory"))) from None

    def info(self) -> DocumentInfo:
        uri, dtd = self.feeder.source.uri, self.dtd
        return DocumentInfo(uri, uri, dtd.text, dtd.position if dtd.text else 0, dtd.identifiers())

    def listen(self, start: Callback, end: Callback, text: Callback) -> None:
        """Change the callbacks for elements and text; `None` makes such events free."""
        self._content = start, end, text
        if self._stand_ins.in_use:
            start, end, text = (c and self._stand_ins.restoring(c) for c in self._content)
        expat: Any = self._open[-1].parser
        expat.CharacterDataHandler = text
        expat.StartElementHandler = start
        expat.EndElementHandler = end

    def locator(self) -> Callable[[], int]:
        """Tells where an event of the next block, or the reference that gave it, starts.

        The offset is in the text as UTF-8, without a byte-order mark.
        """
        index = partial(getattr, self.feeder.parser, "CurrentByteIndex")
        original = self.feeder.offsets.original
        return (lambda: original(index())) if self._stand_ins.in_use else index

    def may_contain(self, text: str) -> bool:
        """Whether `text` may occur in the markup of the events of the next block."""
        return self._stand_ins.in_use or text.encode() in self.feeder.window

    def _create_expat(self) -> XMLParserType:
        expat = ParserCreate("UTF-8", SEPARATOR)
        expat.ordered_attributes = expat.namespace_prefixes = expat.buffer_text = True
        expat.buffer_size = _TEXT_BUFFER
        expat.SetParamEntityParsing(XML_PARAM_ENTITY_PARSING_ALWAYS)
        expat.SetBase("0")
        if self._files.subset:
            expat.UseForeignDTD(True)
        if hasattr(expat, "SetReparseDeferralEnabled"):
            expat.SetReparseDeferralEnabled(False)  # The checks must know how far expat is.
        expat.XmlDeclHandler = self._xml_declaration
        expat.StartDoctypeDeclHandler = self._start_doctype
        expat.EndDoctypeDeclHandler = self._end_doctype
        expat.EntityDeclHandler = self._entity_declaration
        expat.AttlistDeclHandler = self._attribute_declaration
        expat.SkippedEntityHandler = self._skipped_entity
        expat.ExternalEntityRefHandler = self._external_entity
        expat.CommentHandler = self._comment
        expat.ProcessingInstructionHandler = self._processing_instruction
        return expat

    def _attach(self) -> None:
        namespace = self._handler.namespace
        if self._stand_ins.in_use:
            namespace = self._stand_ins.restoring(namespace)
        self._open[-1].parser.StartNamespaceDeclHandler = namespace
        self.listen(*self._content)

    def _feed(self, block: bytes, feeder: Feeder) -> None:
        if not self._in_dtd:
            self._guard.charge_block(block, feeder)
        self._guard.feed(block, feeder)
        self._handler.checkpoint()

    def _comment(self, text: str) -> None:
        if not self._in_dtd:
            self._count_before_doctype()
            self._handler.comment(self._stand_ins.restore(text))

    def _processing_instruction(self, target: str, text: str) -> None:
        if not self._in_dtd:
            self._count_before_doctype()
            restore = self._stand_ins.restore
            self._handler.processing_instruction(restore(target), restore(text))

    def _count_before_doctype(self) -> None:
        if self.dtd.text is None:
            self.dtd.position += 1

    def _xml_declaration(self, version: str | None, _encoding: object, _alone: object) -> None:
        if version is not None and not re.fullmatch(r"1\.[0-9]+", version):
            raise self._open[-1].error(f"'{version}' is not a version of XML; write 1.0")
        if len(self._open) == 1:
            self.dtd.version = version
        elif version == "1.1" != self.dtd.version:
            raise self._open[-1].error("an XML 1.0 document cannot use an XML 1.1 entity")

    def _start_doctype(self, _name: str, system_id: str | None, *_: object) -> None:
        feeder = self.feeder
        here = feeder.parser.CurrentByteIndex - feeder.window_start
        self._doctype_start = max(feeder.window.rfind(b"<!DOCTYPE", 0, here), 0)
        self._subset_id = system_id
        self._in_dtd = feeder.hold = True

    def _end_doctype(self) -> None:
        feeder = self.feeder
        end = feeder.parser.CurrentByteIndex + 1 - feeder.window_start
        written = self._stand_ins.restore(feeder.window[self._doctype_start : end].decode())
        self.dtd.text = re.sub("\r\n?", "\n", written)
        self.dtd.sources.insert(0, written)
        self._in_dtd = feeder.hold = False
        self._dtd_complete()

    def _dtd_complete(self) -> None:
        feeder = self.feeder
        self._guard.dtd_complete()
        rest = feeder.window[feeder.parser.CurrentByteIndex - feeder.window_start :]
        self._guard.charge_block(bytes(rest), feeder)
        feeder.lifts_values = not any(t in _TOKEN_LISTS for t in self.dtd.attribute_types.values())

    def _entity_declaration(
        self, name: str, parameter: bool, value: str | None, *_: object
    ) -> None:
        restore = self._stand_ins.restore
        self.dtd.entities.declare(restore(name), parameter, value and restore(value))

    def _attribute_declaration(
        self, element: str, name: str, kind: str, default: str | None, _required: bool
    ) -> None:
        restore = self._stand_ins.restore
        if default is not None:
            self._guard.check_default(self._open[-1])
        self.dtd.declare_attribute(
            restore(element), restore(name), kind, default and restore(default)
        )

    def _skipped_entity(self, name: str, parameter: bool) -> None:
        if not parameter:
            raise self._open[-1].error(self.dtd.undeclared(name))

    def _external_entity(
        self, context: str | None, base: str | None, system_id: str | None, _public_id: str | None
    ) -> int:
        system_id = system_id and self._stand_ins.restore(system_id)
        referrer = self._referrers[int(base or 0)]
        if context is not None:
            self._read_external(self._general_entity(system_id or "", referrer), context)
            return 1
        is_subset = len(self._open) == 1 and system_id in (None, self._subset_id)
        source = self._files.subset if is_subset else None
        source = source or self._files.find(system_id or "", referrer)
        if source is None:
            self.dtd.unread.append(printable(system_id or ""))
            return 1
        was_in_dtd, self._in_dtd = self._in_dtd, True
        self._read_external(source, None)
        self._in_dtd = was_in_dtd
        if not was_in_dtd:
            self._dtd_complete()
        return 1

    def _general_entity(self, system_id: str, referrer: Source) -> Source:
        subject = f"the external entity '{printable(system_id)}'"
        if not self._options.external_entities:
            raise self._open[-1].error(
                f"{subject} is refused; if you trust the document, allow it with "
                "external_entities=True or --external-entities"
            )
        source = self._files.find(system_id, referrer)
        if source is None:
            raise self._open[-1].error(
                f"{subject} is remote, missing or outside the document's folder; put it beside "
                "the document, or give its folder with dtd=... or --dtd"
            )
        return source

    def _read_external(self, source: Source, context: str | None) -> None:
        outer = self._open[-1]
        if len(self._open) > _MAX_EXTERNAL_NESTING:
            cause = f"external entities nest more than {_MAX_EXTERNAL_NESTING} deep"
            raise LimitError(f"{outer.error(cause)}; this limit is fixed")
        if source.label in self._read_before:
            self._guard.charge(max(source.size or 0, _COST_OF_OPENING), outer)
        else:
            self._read_before.add(source.label)
            self._guard.credit(source.size or 0)
        expat = outer.parser.ExternalEntityParserCreate(context, "UTF-8")
        expat.SetBase(str(len(self._referrers)))
        self._referrers.append(source)
        feeder = Feeder(source, expat, self._stand_ins, self._options.limits)
        self._open.append(feeder)
        for block in feeder.blocks("dtd" if context is None else "entity"):
            self._feed(block, feeder)
            if context is None:
                self.dtd.sources.append(block.decode(errors="replace"))
        feeder.feed(b"", final=True)
        self._open.pop()
        self._attach()
