import gc
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

pytest_plugins = ["warm", "runs"]


def pytest_collection_finish():
    # The modules and the tests stay to the end, so searching them for garbage is time lost.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/: real files that are not ours to ship."""
    folder = os.environ.get("H2HUB_TEST_DATA")
    if not folder or not (Path(folder) / "reference").is_dir():
        pytest.skip("set H2HUB_TEST_DATA to the folder that holds data/ and reference/")
    return Path(folder).resolve()


class _Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply == "silence":
            self.server.ended.wait(20)
        elif isinstance(reply, int):
            self.send_error(reply)
        elif isinstance(reply, tuple):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(*reply)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(1000 if reply == "cut" else len(reply)))
            self.end_headers()
            self.wfile.write(b"Date," if reply == "cut" else reply)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """On loopback. `replies[path]` lists bodies, status codes, "cut" or "silence" in turn.

    A body in a tuple is sent without its length.
    """
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), _Publisher) as http:
        http.replies, http.requests, http.ended = {}, [], threading.Event()
        http.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield http
        http.ended.set()
        http.shutdown()
