"""An editor: pygls's client, talking to a real `tcpspec lsp` process."""

import asyncio
import re
import sys
from pathlib import Path

from lsprotocol import types
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path

PATIENCE = 120
CURSOR = "\N{CARET}"


class Editor:
    def __init__(self, folder=None, encoding="utf-16"):
        self.client, self.encoding = LanguageClient("test", "1"), encoding
        self.texts, self.diagnostics, self.log, self.progress, self.errors = {}, {}, [], [], []
        self._runner, self._news = asyncio.Runner(), asyncio.Event()
        self.client.report_server_error = lambda error, source: self.errors.append(error)
        for method, note in {
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS: self._note_diagnostics,
            types.WINDOW_LOG_MESSAGE: lambda params: self.log.append(params.message),
            types.WINDOW_SHOW_MESSAGE: lambda params: self.errors.append(params.message),
            types.WINDOW_WORK_DONE_PROGRESS_CREATE: lambda params: None,
            types.PROGRESS: lambda params: self.progress.append(params.value["kind"]),
        }.items():
            self._listen(method, note)
        self._run(self.client.start_io(sys.executable, "-m", "tcpspec", "lsp"))
        self.process = self.client._server
        capabilities = types.ClientCapabilities(
            general=types.GeneralClientCapabilities(position_encodings=[encoding]),
            window=types.WindowClientCapabilities(work_done_progress=True),
        )
        root = folder.as_uri() if folder else None
        self.ask(types.INITIALIZE, types.InitializeParams(capabilities, root_uri=root))
        self.tell(types.INITIALIZED, types.InitializedParams())

    def _listen(self, method, note):
        def listener(params):
            note(params)
            self._news.set()

        self.client.feature(method)(listener)

    def _note_diagnostics(self, params):
        self.diagnostics[path_of(params.uri)] = list(params.diagnostics)

    def _run(self, awaitable):
        return self._runner.run(asyncio.wait_for(awaitable, PATIENCE))

    def ask(self, method, params):
        async def request():
            return await self.client.protocol.send_request_async(method, params)

        return self._run(request())

    def tell(self, method, params):
        async def notify():
            self.client.protocol.notify(method, params)
            await asyncio.sleep(0)

        self._run(notify())

    def until(self, condition):
        async def wait():
            while not (found := condition()):
                self._news.clear()
                await self._news.wait()
            return found

        return self._run(wait())

    def ended(self):
        """The exit status, and what went to standard error."""
        status, complaints = self._run(self.process.wait()), self._run(self.process.stderr.read())
        self._run(self.client.stop())
        self._runner.close()
        return status, complaints.decode()

    def quit(self):
        self.ask(types.SHUTDOWN, None)
        self.tell(types.EXIT, None)
        assert (*self.ended(), self.errors) == (0, "", [])

    def open(self, path, text=None):
        self.texts[path] = path.read_text("utf-8") if text is None else text
        self.diagnostics.pop(path, None)
        item = types.TextDocumentItem(uri_of(path), "tcpspec", 1, self.texts[path])
        self.tell(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(item))

    def close(self, path):
        del self.texts[path]
        self.tell(types.TEXT_DOCUMENT_DID_CLOSE, types.DidCloseTextDocumentParams(named(path)))

    def replace(self, path, old, new):
        where = types.Range(self.position(path, CURSOR + old), self.position(path, old + CURSOR))
        self.texts[path] = self.texts[path].replace(old, new, 1)
        change = types.TextDocumentContentChangePartial(where, new)
        document = types.VersionedTextDocumentIdentifier(2, uri_of(path))
        params = types.DidChangeTextDocumentParams(document, [change])
        self.tell(types.TEXT_DOCUMENT_DID_CHANGE, params)

    def save(self, path):
        path.write_bytes(self.texts[path].encode())
        self.tell(types.TEXT_DOCUMENT_DID_SAVE, types.DidSaveTextDocumentParams(named(path)))

    def _units(self, text):
        codec, size = {"utf-16": ("utf-16-le", 2), "utf-8": ("utf-8", 1)}[self.encoding]
        return len(text.encode(codec)) // size

    def position(self, path, marked):
        """Of the cursor in the first occurrence of a text."""
        text = self.texts[path]
        offset = text.index(marked.replace(CURSOR, "")) + marked.index(CURSOR)
        lines = re.split(r"\r\n|\n", text[:offset])
        return types.Position(len(lines) - 1, self._units(lines[-1]))

    def covered(self, path, where):
        """The text that a range of one line covers."""
        text = self.texts[path] if path in self.texts else path.read_text("utf-8")
        line = text.split("\n")[where.start.line]
        offsets = {self._units(line[:index]): index for index in range(len(line) + 1)}
        return line[offsets[where.start.character] : offsets[where.end.character]]

    def marks(self, path):
        return [(self.covered(path, d.range), d.message) for d in self.diagnostics.get(path, ())]

    def _places(self, locations):
        return [
            (path_of(at.uri).name, at.range.start.line + 1, self.covered(path_of(at.uri), at.range))
            for at in locations or ()
        ]

    def definition(self, path, marked):
        params = types.DefinitionParams(named(path), self.position(path, marked))
        return self._places(self.ask(types.TEXT_DOCUMENT_DEFINITION, params))

    def references(self, path, marked, declaration=True):
        context = types.ReferenceContext(declaration)
        params = types.ReferenceParams(context, named(path), self.position(path, marked))
        return self._places(self.ask(types.TEXT_DOCUMENT_REFERENCES, params))

    def hover(self, path, marked):
        params = types.HoverParams(named(path), self.position(path, marked))
        found = self.ask(types.TEXT_DOCUMENT_HOVER, params)
        return found and found.contents.value

    def completions(self, path, marked):
        """Each word, with the text that it would replace."""
        params = types.CompletionParams(named(path), self.position(path, marked))
        items = self.ask(types.TEXT_DOCUMENT_COMPLETION, params).items
        return {item.label: self.covered(path, item.text_edit.range) for item in items}


def uri_of(path):
    return path.as_uri() if path.is_absolute() else f"untitled:{path}"


def path_of(uri):
    return Path(to_fs_path(uri) or uri.removeprefix("untitled:"))


def named(path):
    return types.TextDocumentIdentifier(uri_of(path))
