"""Proxies and certificates, over real connections on loopback."""

import hashlib
import json
import ssl
import threading
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_address
from pathlib import Path

import httpx
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from fetch_support import only
from rdnset.config.settings import Settings
from rdnset.fetcher.failures import CertificateError
from rdnset.fetcher.http import Client
from rdnset.sources.common.feed import Host, Intermediate
from rdnset.sources.feeds import FEEDS
from support import rdnset

FETCH = ("fetch", "fx", "--start", "2025-01-20", "--end", "2025-01-20")


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setenv("RDNSET_PACE", "0")


@contextmanager
def nbp(context_for=None, issued=b""):
    """Give the server's port, and the list of what it was asked. It also plays the issuer of certificates.

    `context_for` gives the TLS context for each connection, by its number.
    """
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            if self.path.endswith(".cer"):
                self.wfile.write(issued)
                return
            rates = [{"effectiveDate": "2025-01-20", "mid": 4}]
            self.wfile.write(json.dumps({"code": self.path.split("/")[-4], "rates": rates}).encode())

        def log_message(self, *_):
            pass

    class Server(HTTPServer):
        connections = 0

        def get_request(self):
            connection, address = super().get_request()
            self.connections += 1
            if context_for:
                connection = context_for(self.connections).wrap_socket(connection, server_side=True)
            return connection, address

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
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


class Certificate:
    """One of our own making: an authority's if it has no address, and else a server's."""

    def __init__(self, name, issuer=None, address=None, days=(-1, 1)):
        self.key, self.name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
        issuer, (start, end) = issuer or self, (datetime.now(UTC) + timedelta(days=count) for count in days)
        builder = x509.CertificateBuilder(issuer.name, self.name, self.key.public_key(), 1, start, end)
        extensions = [
            x509.SubjectKeyIdentifier.from_public_key(self.key.public_key()),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer.key.public_key()),
        ]
        if address:
            extensions.append(x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))]))
        else:
            builder = builder.add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
            extensions.append(x509.KeyUsage(*[False] * 5, True, True, False, False))  # it signs certificates
        for extension in extensions:
            builder = builder.add_extension(extension, critical=False)
        signed = builder.sign(issuer.key, hashes.SHA256())
        self.pem, self.der = map(signed.public_bytes, (serialization.Encoding.PEM, serialization.Encoding.DER))

    def context(self, *chain):
        key = self.key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        Path("server.pem").write_bytes(key + b"".join(certificate.pem for certificate in (self, *chain)))
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain("server.pem")
        return context


@pytest.fixture
def intermediate(monkeypatch):
    """An authority below a root that this machine trusts."""
    root = Certificate("root")
    Path("roots.pem").write_bytes(root.pem)
    monkeypatch.setenv("SSL_CERT_FILE", "roots.pem")
    return Certificate("intermediate", root)


@pytest.fixture
def mirror(monkeypatch):
    return lambda port: monkeypatch.setenv("RDNSET_MIRROR", f"https://127.0.0.1:{port}")


@pytest.mark.parametrize("encoding", ["pem", "der"])
def test_an_incomplete_chain_is_refused_until_ca_bundle_completes_it(intermediate, mirror, encoding):
    context = Certificate("server", intermediate, "127.0.0.1").context()
    with nbp(lambda number: context) as (port, asked):
        mirror(port)
        error = rdnset(*FETCH, status=3).err
        assert ("left out an intermediate" in error, "ca_bundle" in error, asked) == (True, True, [])
        Path("own.cer").write_bytes(getattr(intermediate, encoding))
        Path("rdnset.toml").write_text('ca_bundle = "own.cer"')
        assert rdnset(*FETCH, "--json").json["replies"] == 2


@pytest.mark.parametrize(("content", "words"), [(None, "No such file"), (b"", "no certificate"), (b"0x", "no cert")])
def test_a_ca_bundle_that_is_none_is_named(mirror, content, words):
    mirror(9)
    if content is not None:
        Path("own.cer").write_bytes(content)
    Path("rdnset.toml").write_text('ca_bundle = "own.cer"')
    error = rdnset(*FETCH, status=2).err
    assert "own.cer" in error and words in error


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"address": "127.0.0.1", "days": (-9, -1)}, "has expired"),
        ({"address": "127.0.0.1", "days": (1, 9)}, "not valid yet"),
        ({"address": "127.0.0.2"}, "for another name"),
        ({"address": "127.0.0.1", "issuer": None}, "no known authority"),
    ],
)
def test_each_fault_of_a_certificate_has_its_own_message(intermediate, mirror, details, words):
    only("nbp")
    context = Certificate("server", **{"issuer": intermediate} | details).context(intermediate)
    with nbp(lambda number: context) as (port, asked):
        mirror(port)
        for text in (rdnset(*FETCH, status=3).err, rdnset("doctor", status=3).out):
            assert words in text and "intermediate" not in text
    assert asked == []


@contextmanager
def client_and_pinned_feed(intermediate, issued, mirror):
    """A server with an incomplete chain, and a feed whose host knows the missing certificate.

    The mirror is the issuer too, so it shows its whole chain on the second connection, which is the one to the issuer.
    """
    pin = Intermediate(url="http://issuer.invalid/missing.cer", sha256=hashlib.sha256(intermediate.der).hexdigest())
    feed = replace(FEEDS["nbp-usd"], host=Host(name="pinned.invalid", pause=0, intermediate=pin))
    server = Certificate("server", intermediate, "127.0.0.1")
    incomplete, whole = server.context(), server.context(intermediate)
    with nbp(lambda number: whole if number == 2 else incomplete, issued) as (port, asked):
        mirror(port)
        with closing(Client(Settings(Path()))) as client:
            yield client, feed, asked


def test_a_pinned_intermediate_is_fetched_once_and_trusted_for_its_host_alone(intermediate, mirror):
    with client_and_pinned_feed(intermediate, intermediate.der, mirror) as (client, feed, asked):
        assert [client.get(feed, "https://pinned.invalid/a/b/c").status for _ in range(2)] == [200, 200]
        with pytest.raises(CertificateError, match="left out an intermediate"):
            client.get(FEEDS["nbp-usd"], "https://other.invalid/a/b/c")
    assert asked == ["/issuer.invalid/missing.cer", "/pinned.invalid/a/b/c", "/pinned.invalid/a/b/c"]


def test_an_intermediate_with_another_hash_is_not_trusted(intermediate, mirror):
    with (
        client_and_pinned_feed(intermediate, Certificate("intermediate").der, mirror) as (client, feed, asked),
        pytest.raises(CertificateError, match="does not have the pinned hash"),
    ):
        client.get(feed, "https://pinned.invalid/a/b/c")
    assert asked == ["/issuer.invalid/missing.cer"]


def test_datahubs_issuer_is_asked_and_its_failure_names_the_way_out(web):
    only("datahub")
    web("datahub", httpx.ConnectError("[SSL: CERTIFICATE_VERIFY_FAILED] unable to get local issuer certificate"))
    web("certumdvtlsg2r39ca.repository.certum.pl/certumdvtlsg2r39ca.cer", lambda request: httpx.Response(404))
    for text in (rdnset("fetch", "tge", status=3).err, rdnset("doctor", status=3).out):
        assert "its issuer did not give it (HTTP 404). Save http://certum" in text
