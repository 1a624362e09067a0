"""The raw store: each body gzipped, under the SHA-256 of what it unpacks to."""

import gzip
import hashlib
import json
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rdnset.basics.errors import RdnsetError
from rdnset.basics.files import write_whole


class DamagedError(RdnsetError):
    """A raw file is gone, or no longer has the hash in its name."""


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class RawStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._just_put: set[str] = set()

    def path(self, digest: str) -> Path:
        return self.folder / digest[:2] / f"{digest}.gz"

    def put(self, content: bytes, *, quickly: bool = False, gzipped: bytes = b"") -> str:
        """Keep a body. One that is already there takes no new space; a damaged copy of it is replaced.

        `quickly` packs it less tightly, which suits imports: they are few, and someone is waiting for them.
        `gzipped` is the same body where it came packed already.
        """
        digest = digest_of(content)
        if not self.is_whole(digest):
            packed = gzipped or gzip.compress(content, compresslevel=1 if quickly else 6, mtime=0)
            write_whole(self.path(digest), packed)
        self._just_put.add(digest)
        return digest

    def get(self, digest: str) -> bytes:
        try:
            content = gzip.decompress(self.path(digest).read_bytes())
        except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
            content = None
        if content is None or digest_of(content) != digest:
            raise DamagedError(f"{self.path(digest)} is damaged or gone")
        return content

    def is_whole(self, digest: str) -> bool:
        try:
            self.get(digest)
        except DamagedError:
            return False
        return True

    def digests(self) -> set[str]:
        return {path.stem for path in self.folder.glob("??/[0-9a-f]*.gz")}

    def damaged(self, digests: Iterable[str], memo: Path) -> set[str]:
        """Which of them are damaged. A file is hashed again only if its size or time differs from that in `memo`."""
        try:
            before = dict(json.loads(memo.read_bytes()))
        except (OSError, ValueError, TypeError):
            before = {}
        whole, damaged = {}, set()
        folder = os.fspath(self.folder)  # with thousands of files, making a Path for each would show in every build
        for digest in digests:
            try:
                stat = os.stat(f"{folder}/{digest[:2]}/{digest}.gz")  # noqa: PTH116
            except FileNotFoundError:
                damaged.add(digest)
                continue
            signature = [stat.st_size, stat.st_mtime_ns]
            if before.get(digest) == signature or digest in self._just_put or self.is_whole(digest):
                whole[digest] = signature
            else:
                damaged.add(digest)
        if whole != before:
            with suppress(OSError):  # only a memo
                write_whole(memo, json.dumps(whole).encode(), durable=False)
        return damaged
