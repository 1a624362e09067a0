"""Which certificates are trusted, and why one was not. Verification is never switched off."""

import hashlib
import ssl
from enum import Enum
from pathlib import Path

import httpx

from rdnset.basics.errors import UsageError
from rdnset.fetcher.failures import CertificateError
from rdnset.sources.common.feed import Intermediate

_NAME_IT = "name it as ca_bundle in rdnset.toml, as a PEM or DER file."


class Fault(Enum):
    """Why a certificate was refused, and what to do."""

    EXPIRED = "its certificate has expired. Check this machine's clock; if that is right, wait for the provider."
    NOT_YET_VALID = "its certificate is not valid yet. Check this machine's clock."
    WRONG_NAME = "its certificate is for another name. Check any proxy or mirror; otherwise wait for the provider."
    INCOMPLETE_CHAIN = (
        "its certificate's issuer is unknown, so the server has probably left out an intermediate certificate. "
        f"Get that from the issuer and {_NAME_IT}"
    )
    SELF_SIGNED = f"its certificate is signed by no known authority. If it is your proxy's own, {_NAME_IT}"
    OTHER = f"its certificate cannot be verified. If you trust its issuer's certificate, {_NAME_IT}"


_OPENSSL_WORDS = {
    "has expired": Fault.EXPIRED,
    "not yet valid": Fault.NOT_YET_VALID,
    "mismatch": Fault.WRONG_NAME,
    "unable to get": Fault.INCOMPLETE_CHAIN,
    "unable to verify the first certificate": Fault.INCOMPLETE_CHAIN,
    "self-signed": Fault.SELF_SIGNED,
    "self signed": Fault.SELF_SIGNED,
}


def fault_of(error: Exception) -> Fault | None:
    """None if the connection failed for another cause than its certificate."""
    text = str(error)
    if "CERTIFICATE_VERIFY_FAILED" not in text:
        return None
    return next((fault for words, fault in _OPENSSL_WORDS.items() if words in text), Fault.OTHER)


def trust(ca_bundle: Path | None) -> ssl.SSLContext:
    """The usual roots, and beside them the user's own certificates."""
    try:
        context = httpx.create_ssl_context()
    except OSError as error:
        raise UsageError(f"SSL_CERT_FILE cannot be used: {error.strerror}. Give a file of PEM certificates.") from None
    if ca_bundle:
        try:
            content = ca_bundle.read_bytes()
            if b"-----BEGIN" in content:
                context.load_verify_locations(cafile=ca_bundle)
            else:
                context.load_verify_locations(cadata=content)
        except (OSError, ValueError) as error:
            is_unreadable = isinstance(error, OSError) and not isinstance(error, ssl.SSLError)
            cause = error.strerror if isinstance(error, OSError) and is_unreadable else "it holds no certificate"
            raise UsageError(
                f"ca_bundle {ca_bundle} cannot be used: {cause}. Give a file of certificates, as PEM or DER."
            ) from None
    return context


def trust_with(ca_bundle: Path | None, certificate: bytes, pinned: Intermediate) -> ssl.SSLContext:
    """The same, and one intermediate certificate. It came over plain HTTP, so only its hash vouches for it."""
    if hashlib.sha256(certificate).hexdigest() != pinned.sha256:
        raise CertificateError(
            f"the server has left out an intermediate certificate, and the one at {pinned.url} does not have the "
            f"pinned hash, so it was not used. Look for a newer rdnset, or get the right one and {_NAME_IT}"
        )
    context = trust(ca_bundle)
    context.load_verify_locations(cadata=certificate)
    return context
