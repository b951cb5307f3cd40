"""The language server's start and end, and the addresses of its documents, as an editor's pipe sees them."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest


class Editor:
    def __init__(self, process):
        self.process = process

    def send(self, method, params=None, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(line.strip().split(b": ") for line in iter(self.process.stdout.readline, b"\r\n"))
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))

    def ask(self, method, params=None):
        self.send(method, params, id=1)
        return self.receive()["result"]


@contextmanager
def editor_with(*options):
    command = [sys.executable, "-m", "tuiseq", "lsp", *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        editor = Editor(process)
        assert editor.ask("initialize", {"processId": None, "capabilities": {}})["serverInfo"]["name"] == "tuiseq"
        yield editor


@pytest.mark.parametrize(("shuts_down", "code"), [(True, 0), (False, 1)])
def test_the_exit_code_tells_whether_it_was_shut_down(shuts_down, code):
    with editor_with() as editor:
        if shuts_down:
            editor.ask("shutdown")
        editor.send("exit")
        assert editor.process.wait(60) == code


@pytest.mark.parametrize("options", [["--clientProcessId=1"], ["--stdio", "--clientProcessId", "1"]])
def test_the_editor_may_give_its_process_number(write, options):
    write("lsp/a.solfege", "do")
    with editor_with(*options) as editor:
        assert editor.ask("shutdown") is None


def test_a_document_is_served_by_its_ending_under_any_scheme():
    documents = {
        "untitled:new.solfege": "do mu",
        "vscode-vfs://host/my%20set/b.rtttl": "b:d=4:c,8x",
        'git:/set/c.dj?{"ref":"a.b"}': "[a mu]",
        "ssh://host/set/tuiseq.toml#top": "version = 2\ntempo = 5000",
    }
    with editor_with() as editor:
        for uri, text in documents.items():
            document = {"uri": uri, "languageId": "plaintext", "version": 1, "text": text}
            editor.send("textDocument/didOpen", {"textDocument": document})
            answer = editor.receive()["params"]
            assert (answer["uri"], len(answer["diagnostics"])) == (uri, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
def test_no_thread_waits_on_the_standard_input_itself():
    with editor_with() as editor:
        assert Path(f"/proc/{editor.process.pid}/fd/0").readlink() == Path(os.devnull)


def test_a_missing_bus_is_marked_until_another_score_is_saved_with_it(write):
    lead = write("set/lead.solfege", "do").absolute().as_uri()
    with editor_with() as editor:
        document = {"uri": lead, "languageId": "solfege", "version": 1, "text": "do\noutput: beat"}
        editor.send("textDocument/didOpen", {"textDocument": document})
        (found,) = editor.receive()["params"]["diagnostics"]
        assert found["range"] == {"start": {"line": 1, "character": 8}, "end": {"line": 1, "character": 12}}

        other = write("set/fx.solfege", "Bus: beat").absolute().as_uri()
        editor.send("textDocument/didSave", {"textDocument": {"uri": other}})
        assert editor.receive()["params"] == {"uri": lead, "diagnostics": []}

        place = {"textDocument": {"uri": lead}, "position": {"line": 1, "character": 9}}
        assert [item["label"] for item in editor.ask("textDocument/completion", place)["items"]] == ["beat"]
        assert editor.ask("textDocument/hover", place)["contents"]["value"].startswith("beat: A bus of fx.solfege")
