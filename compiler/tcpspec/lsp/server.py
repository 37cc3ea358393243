"""The protocol's requests and notifications."""

import os
import signal
import sys
from importlib.metadata import version

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from tcpspec.lsp import hover
from tcpspec.lsp.check_process import private_output
from tcpspec.lsp.completion import complete
from tcpspec.lsp.names import LOCAL, Role
from tcpspec.lsp.project import Document, Project
from tcpspec.lsp.publisher import Publisher
from tcpspec.lsp.reviewer import Reviewer
from tcpspec.lsp.scope import Mention, Scope
from tcpspec.lsp.text import Text, as_compiled

_Located = types.DefinitionParams | types.ReferenceParams | types.HoverParams
_SYMBOLS = {
    **dict.fromkeys(("proc", "def", "action", "step", "output"), types.SymbolKind.Function),
    **dict.fromkeys(("field", "segment_field", "timer", "input"), types.SymbolKind.Field),
    **dict.fromkeys(("state", "member", "flag"), types.SymbolKind.EnumMember),
    "const": types.SymbolKind.Constant,
    "event": types.SymbolKind.Event,
    "amendment": types.SymbolKind.Module,
}


class _Protocol(LanguageServerProtocol):
    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> None:
        """pygls's own takes a form feed or U+2028 for the end of a line, as no editor does."""
        _changed(_server, params)


class _Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("tcpspec", version("tcpspec"), protocol_cls=_Protocol)
        self.project = Project()
        publisher = Publisher(self, self.project)
        self.reviewer = Reviewer(self.project, publisher.publish, publisher.announce)
        self.was_shut_down = False

    def document(self, identifier: types.TextDocumentIdentifier) -> Document | None:
        return self.project.document(self.project.path_of(identifier.uri))

    def mention(self, params: _Located) -> Mention | None:
        document = self.document(params.text_document)
        name = document.name_at(document.offset(params.position)) if document else None
        return Mention(document, name) if document and name else None

    def scope(self, document: Document) -> Scope:
        return Scope(self.project, self.project.entry_of(document.path))

    def files_changed(self) -> None:
        uris = [folder.uri for folder in self.workspace.folders.values()]
        uris = [uri for uri in uris or [self.workspace.root_uri or ""] if to_fs_path(uri)]
        self.project.folders = [self.project.path_of(uri) for uri in uris]
        self.project.look_again()
        self.reviewer.update()


_server = _Server()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own would wait for standard input.
    _server.start_io(stdout=os.fdopen(private_output(), "wb"))
    sys.exit(0 if _server.was_shut_down else 1)


@_server.feature(types.INITIALIZE)
def _initialize(ls: _Server, params: types.InitializeParams) -> None:
    encoding = ls.workspace.position_encoding or ls.project.encoding
    ls.project.encoding = types.PositionEncodingKind(encoding).value
    ls.files_changed()


@_server.feature(types.INITIALIZED)
def _watch_files(ls: _Server, params: types.InitializedParams) -> None:
    workspace = ls.client_capabilities.workspace
    watching = workspace.did_change_watched_files if workspace else None
    if watching and watching.dynamic_registration:
        watchers = [types.FileSystemWatcher("**/*.spec")]
        options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
        wish = types.Registration("specs", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        ls.client_register_capability(types.RegistrationParams([wish]))


@_server.feature(types.SHUTDOWN)
async def _shut_down(ls: _Server, params: None) -> None:
    ls.was_shut_down = True
    await ls.reviewer.stop()


@_server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _files_changed(ls: _Server, params: types.DidChangeWatchedFilesParams) -> None:
    ls.files_changed()


@_server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def _folders_changed(ls: _Server, params: types.DidChangeWorkspaceFoldersParams) -> None:
    ls.files_changed()


@_server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(ls: _Server, params: types.DidOpenTextDocumentParams) -> None:
    ls.project.put(params.text_document.uri, as_compiled(params.text_document.text))
    ls.files_changed()
    ls.reviewer.publish_if_settled()


def _changed(ls: _Server, params: types.DidChangeTextDocumentParams) -> None:
    uri, project = params.text_document.uri, ls.project
    text = document.text if (document := project.open.get(project.path_of(uri))) else ""
    for change in params.content_changes:
        new = as_compiled(change.text)
        if isinstance(change, types.TextDocumentContentChangePartial):
            new = Text(text, project.encoding).edited(change.range, new)
        text = new
    project.put(uri, text)
    ls.reviewer.update()
    ls.reviewer.publish_if_settled()


@_server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def _saved(ls: _Server, params: types.DidSaveTextDocumentParams) -> None:
    ls.files_changed()
    ls.reviewer.check(ls.project.path_of(params.text_document.uri))


@_server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(ls: _Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.project.open.pop(ls.project.path_of(params.text_document.uri), None)
    ls.files_changed()
    ls.reviewer.publish_if_settled()


@_server.feature(types.TEXT_DOCUMENT_DEFINITION)
def _definition(ls: _Server, params: types.DefinitionParams) -> list[types.Location] | None:
    if (here := ls.mention(params)) is None:
        return None
    if path := here.document.includes.get(here.name.start):
        return [included.location(0, 0)] if (included := ls.project.document(path)) else None
    return [mention.location for mention in ls.scope(here.document).definitions(here)] or None


@_server.feature(types.TEXT_DOCUMENT_REFERENCES)
def _references(ls: _Server, params: types.ReferenceParams) -> list[types.Location] | None:
    if (here := ls.mention(params)) is None:
        return None
    found = {
        (mention.document.path, mention.name.start): mention
        for entry in ls.project.entries_around(here.document.path)
        for mention in Scope(ls.project, entry).references(here)
        if params.context.include_declaration or mention.name.role is not Role.DECLARATION
    }
    return [mention.location for mention in found.values()]


@_server.feature(types.TEXT_DOCUMENT_HOVER)
async def _hover(ls: _Server, params: types.HoverParams) -> types.Hover | None:
    if (here := ls.mention(params)) is None:
        return None
    scope, name = ls.scope(here.document), here.name
    key = scope.key_of(name)
    if key is None and "event" not in name.kinds:
        return None
    # Events such as OUTPUT and a timer's have steps, but no declaration.
    if key is None or (key[0] == "timer" and name.text != key[1]):
        wanted = ("event", name.text)
    else:
        wanted = key
    analysis = await ls.reviewer.analysis(scope.entry)
    if analysis.forms and (listing := analysis.forms.get(*wanted)):
        text = hover.of_listing(listing, analysis.current)
    elif key and (versions := scope.definitions(here)):
        text = hover.of_mention(key[0], versions[-1])
    else:
        return None
    content = types.MarkupContent(types.MarkupKind.Markdown, text)
    return types.Hover(content, here.location.range)


@_server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["."]))
def _completion(ls: _Server, params: types.CompletionParams) -> types.CompletionList | None:
    if (document := ls.document(params.text_document)) is None:
        return None
    items = complete(ls.scope(document), document, document.offset(params.position))
    return types.CompletionList(is_incomplete=False, items=items)


@_server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _symbols(ls: _Server, params: types.DocumentSymbolParams) -> list[types.SymbolInformation]:
    if (document := ls.document(params.text_document)) is None:
        return []
    return [
        types.SymbolInformation(
            document.location(name.start, name.end),
            name.text,
            _SYMBOLS.get(name.kinds[0], types.SymbolKind.Property),
        )
        for name in document.outline.names
        if name.declares and name.text.strip() and name.kinds[0] not in LOCAL
    ]
