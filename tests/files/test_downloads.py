"""Every server and proxy here is on the loopback address."""

import os
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from glmkit.errors import DataError
from glmkit.files import downloads, limits
from glmkit.files.downloads import download

BODY = b"x,y\n1,2\n"


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The pauses asked for, which are not waited out. This computer's own proxy is put aside."""
    for name in list(os.environ):
        if name.lower().endswith(("_proxy", "_ca_bundle")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "nowhere.invalid")  # with none at all, the system's settings would count
    asked = []
    monkeypatch.setattr(downloads, "sleep", asked.append)
    return asked


@pytest.fixture
def serve():
    """Start a server that gives these answers in turn, and the last for ever. Gives its host and port."""

    def start(*answers, context=None):
        waiting = list(answers)

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                answer = waiting.pop(0) if len(waiting) > 1 else waiting[0]
                if answer != "hang up":
                    self.send_response(200 if answer == "cut short" else answer)
                    self.send_header("Content-Length", str(len(BODY) + (answer == "cut short")))
                    self.end_headers()
                    self.wfile.write(BODY)

            do_CONNECT = do_GET

            def log_message(self, *_):
                """Keep the test output clean."""

        server = stack.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        stack.callback(server.shutdown)
        return f"127.0.0.1:{server.server_port}"

    with ExitStack() as stack:
        yield start


@pytest.fixture
def deaf():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{bound.getsockname()[1]}"


@pytest.mark.parametrize("fault", [429, 503, "hang up", "cut short"])
def test_a_passing_fault_is_retried(serve, pauses, fault):
    assert download(f"http://{serve(fault, fault, 200)}/") == BODY
    assert pauses == [1, 3]


@pytest.mark.parametrize(
    ("fault", "message", "retries"),
    [(404, "status 404$", 0), (503, "status 503.*3 times", 2), ("hang up", "no connection.*3 times", 2)],
)
def test_a_lasting_fault_is_named(serve, pauses, fault, message, retries):
    with pytest.raises(DataError, match=message):
        download(f"http://{serve(fault)}/")
    assert len(pauses) == retries


def test_a_server_that_never_answers(monkeypatch):
    monkeypatch.setattr(downloads, "PATIENCE", 0.01)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(DataError, match="no connection"):
        download(f"http://127.0.0.1:{silent.getsockname()[1]}/")


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_an_unknown_certificate_is_named_and_the_advice_works(serve, pauses, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    url = f"https://{serve(200, context=context)}/"
    with pytest.raises(DataError, match="certificate could not be verified.*REQUESTS_CA_BUNDLE"):
        download(url)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(key))  # a file with no certificate in it
    with pytest.raises(DataError, match="certificate could not be verified"):
        download(url)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert download(url) == BODY and pauses == []


@pytest.mark.parametrize(
    ("scheme", "answer", "message", "retries"),
    [
        ("https", 407, "proxy refused", 0),
        ("https", 403, "proxy refused", 0),
        ("http", 407, "proxy refused", 0),
        ("https", 502, "proxy .* could not get through", 2),
        ("https", None, "proxy could not be reached", 2),
    ],
)
def test_a_proxy_is_named_but_not_its_password(
    serve, deaf, pauses, monkeypatch, scheme, answer, message, retries
):
    monkeypatch.setenv(f"{scheme}_proxy", f"http://ann:secret@{serve(answer) if answer else deaf}")
    with pytest.raises(DataError, match=message) as caught:
        download(f"{scheme}://{deaf}/")
    assert "secret" not in str(caught.value) and len(pauses) == retries


def test_a_proxy_with_no_host(deaf, monkeypatch):
    monkeypatch.setenv("https_proxy", "http://")
    with pytest.raises(DataError, match="proxy's address"):
        download(f"https://{deaf}/")


def test_a_download_is_held_to_the_limit_on_size(serve, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", len(BODY) - 1)
    with pytest.raises(DataError, match="too large"):
        download(f"http://{serve(200)}/")
