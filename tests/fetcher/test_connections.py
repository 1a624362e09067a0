"""Proxies and certificates, over real connections on loopback."""

import json
import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_address
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from support import rdnset

FETCH = ("fetch", "fx", "--start", "2025-01-20", "--end", "2025-01-20")


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setenv("RDNSET_PACE", "0")


@contextmanager
def nbp(context=None):
    """Gives the server's port, and the list of what it was asked."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            rates = [{"effectiveDate": "2025-01-20", "mid": 4}]
            self.wfile.write(json.dumps({"code": self.path.split("/")[-4], "rates": rates}).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port, asked
        finally:
            server.shutdown()


def test_a_proxy_from_the_environment_is_used(monkeypatch):
    with nbp() as (port, asked):
        monkeypatch.setenv("RDNSET_MIRROR", f"http://127.0.0.1:{port}")
        monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{port}")
        rdnset(*FETCH)
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        rdnset(*FETCH, "--refetch")
    assert [path.startswith("http://") for path in asked] == [True, True, False, False]  # a proxy gets the whole URL


def own_certificate():
    key, name, now = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=test"),
        datetime.now(UTC),
    )
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    pem = serialization.Encoding.PEM
    Path("own.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    Path("own.key").write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("own.pem", "own.key")
    return context


def test_an_unknown_certificate_is_refused_until_ca_bundle_names_it(monkeypatch):
    with nbp(own_certificate()) as (port, asked):
        monkeypatch.setenv("RDNSET_MIRROR", f"https://127.0.0.1:{port}")
        assert "ca_bundle" in rdnset(*FETCH, status=3).err
        assert asked == []
        Path("rdnset.toml").write_text('ca_bundle = "own.pem"')
        assert rdnset(*FETCH, "--json").json["replies"] == 2
