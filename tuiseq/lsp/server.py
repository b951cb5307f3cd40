"""Answers the protocol's requests from `tuiseq.language`."""

import asyncio
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from urllib.parse import unquote, urlsplit

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from tuiseq.language.document import TOML, Document, notation_of
from tuiseq.language.words import WordKind
from tuiseq.lsp.positions import Positions, lines_of
from tuiseq.notation import NOTATIONS
from tuiseq.playback.subprocesses import take_standard_input, take_standard_output
from tuiseq.score import Diagnostic
from tuiseq.wording import printable

PAUSE_SECONDS = 0.15  # the pause in the typing after which the text is checked
TRIGGERS = [*" :=,('\"{"]

# Each colour maps to one of the protocol's own types, since themes colour no others.
TOKEN_TYPES = {
    "comment": "comment",
    "name": "type",
    "keyword": "keyword",
    "text": "string",
    "number": "number",
    "rest": "property",
    "note": "function",
    "sign": "operator",
}
_ITEM = types.CompletionItemKind
_ITEM_KINDS: dict[WordKind, types.CompletionItemKind] = {
    "instrument": _ITEM.Class,
    "effect": _ITEM.Function,
    "wave": _ITEM.Function,
    "parameter": _ITEM.Property,
    "sample": _ITEM.File,
    "keyword": _ITEM.Keyword,
    "name": _ITEM.Variable,
    "section": _ITEM.Module,
    "bus": _ITEM.Interface,
}
_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("tuiseq", version("tuiseq"), text_document_sync_kind=types.TextDocumentSyncKind.Full)
        self.documents: dict[str, Document] = {}  # the open scores and set files, by URI
        self.was_shut_down = self.was_told_to_exit = False
        self._checks: dict[str, asyncio.Task[None]] = {}
        self._one_at_a_time = asyncio.Lock()

    def positions(self, document: Document) -> Positions:
        return Positions(document, str(types.PositionEncodingKind(self.workspace.position_encoding).value))

    def update_document(self, uri: str) -> None:
        held, path = self.workspace.get_text_document(uri), _path_of(uri)
        notation = notation_of(path) or (held.language_id if held.language_id in NOTATIONS else None)
        if notation:  # an editor may send us every TOML file
            self.documents[uri] = Document(path, lines_of(held.source), notation)
            self.check_soon(uri)

    def check_soon(self, uri: str) -> None:
        if uri not in self._checks or self._checks[uri].done():
            self._checks[uri] = asyncio.create_task(self._check(uri))

    def publish(self, uri: str, found: list[types.Diagnostic]) -> None:
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found))

    async def _check(self, uri: str) -> None:
        """Checks a document after each pause in the typing, and publishes the errors once they are up to date."""
        while document := self.documents.get(uri):
            await asyncio.sleep(PAUSE_SECONDS)
            if document is not self.documents.get(uri):
                continue
            async with self._one_at_a_time:
                reading = await asyncio.to_thread(document.check)
            if document is self.documents.get(uri):
                positions = self.positions(document)
                return self.publish(uri, [_diagnostic(one, positions) for one in reading.diagnostics])
        return None


def _path_of(uri: str) -> Path:
    return Path(to_fs_path(uri) or unquote(urlsplit(uri).path))


def _diagnostic(found: Diagnostic, positions: Positions) -> types.Diagnostic:
    message, severity = printable(found.with_hint), _SEVERITIES[found.severity]
    return types.Diagnostic(positions.range(found.span), message, severity, source="tuiseq")


server = Server()


@server.feature(types.SHUTDOWN)
def shut_down(params: None) -> None:
    server.was_shut_down = True


@server.feature(types.EXIT)
def told_to_exit(params: None) -> None:
    server.was_told_to_exit = True


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams) -> None:
    server.update_document(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def saved(params: types.DidSaveTextDocumentParams) -> None:
    """Checks the saved file again, and the open files whose errors may depend on it: its set's, and `tuiseq.toml`."""
    folder = _path_of(params.text_document.uri).parent
    for uri, document in list(server.documents.items()):
        if document.notation == TOML or document.path.parent == folder:
            server.update_document(uri)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: types.DidCloseTextDocumentParams) -> None:
    if server.documents.pop(params.text_document.uri, None):
        server.publish(params.text_document.uri, [])


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=TRIGGERS))
def complete(params: types.CompletionParams) -> types.CompletionList | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
    positions = server.positions(document)
    is_triggered = params.context and params.context.trigger_kind == types.CompletionTriggerKind.TriggerCharacter
    span, words = document.completions(positions.offset(params.position), asked=not is_triggered)
    items = [
        types.CompletionItem(
            word.text,
            kind=_ITEM_KINDS.get(word.kind, _ITEM.EnumMember),
            detail=printable(word.help),
            sort_text=f"{number:04}",
            # A bracket is left to the user, whose editor may close it.
            text_edit=types.TextEdit(positions.range(span), word.text + word.ending.strip("(")),
        )
        for number, word in enumerate(words)
    ]
    return types.CompletionList(is_incomplete=True, items=items)


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    if not (document := server.documents.get(params.text_document.uri)):
        return None
    positions = server.positions(document)
    span, name, about = document.help(positions.offset(params.position))
    text = types.MarkupContent(types.MarkupKind.PlainText, printable(f"{name}: {about}" if name else about))
    return types.Hover(text, positions.range(span) if span.end > span.start else None) if about else None


@server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, types.SemanticTokensLegend([*TOKEN_TYPES.values()], []))
def colour(params: types.SemanticTokensParams) -> types.SemanticTokens:
    document = server.documents.get(params.text_document.uri)
    return types.SemanticTokens(list(_tokens(document)) if document and document.notation != TOML else [])


def _tokens(document: Document) -> Iterator[int]:
    """Encodes the colours as the protocol asks: five numbers each, with a place that counts from the one before."""
    units, kinds, last_line, last_start = server.positions(document).units, list(TOKEN_TYPES), 0, 0
    for number, (first, end, colour) in document.all_colours():
        if end > first:
            line = document.lines[number]
            start = units(line[:first])
            yield from (number - last_line, start - last_start * (number == last_line))
            yield from (units(line[first:end]), kinds.index(colour), 0)
            last_line, last_start = number, start


def serve() -> int:
    """Answers until the editor says `exit`, or goes away. Returns the exit code that the protocol asks for."""
    with take_standard_input() as requests, take_standard_output() as answers:
        server.start_io(requests, answers)
    return int(server.was_told_to_exit and not server.was_shut_down)
