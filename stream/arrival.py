"""The event that says a file is there, and the door through which every source hands it in."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Protocol
from urllib.parse import unquote, urlsplit

from alerts.storage.records import Changes, pack_record, unpack_record

INLINE = "inline://"


@dataclass(frozen=True, kw_only=True)
class Arrival:
    uri: str  # an absolute path, s3://bucket/key with the key unescaped, or an http(s) URL
    arrived_at: float
    size: int | None = None
    checksum: str | None = None  # `algorithm:hex digest`, with hashlib's name for the algorithm
    revision: str | None = None  # changes when the file does: a modification time or an ETag
    content: str | None = None  # a small file that travels with its arrival, in base64; its URI is inline://

    @property
    def is_web(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    def is_polled_by(self, labels: Iterable[str]) -> bool:
        """Whether it is a table that one of these sources made of a server's answer."""
        return self.uri.startswith(tuple(f"{INLINE}{label}/" for label in labels))

    @property
    def path(self) -> Path:
        """What readers identify a file by. It is safe to log, as it has no query or password."""
        if self.is_web:
            return Path(unquote(urlsplit(self.uri).path))
        return Path(self.uri)

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def variant(self) -> str:
        """Tells apart files that have one host and `path`. Empty where nothing could, and safe to log."""
        marks = self.content or ""
        if self.is_web and self.content is None:
            url = urlsplit(self.uri)
            port = url.netloc.rpartition("@")[2].rpartition("]")[2].partition(":")[2]
            marks = " ".join((url.username or "", port, url.query)).strip()
        return marks and hashlib.sha256(marks.encode(errors="replace")).hexdigest()[:16]

    def to_bytes(self) -> bytes:
        return pack_record(asdict(self))

    @staticmethod
    def from_bytes(value: bytes) -> Arrival:
        """For what `to_bytes` wrote. Messages from outside go through `stream.ingest.messages`."""
        fields = unpack_record(value)
        del fields["v"]
        return Arrival(**fields)


class Intake(Protocol):
    async def submit(self, arrivals: Sequence[Arrival], cursor: Changes) -> None:
        """On return the arrivals are durable; the source's cursor is stored with or after them, never before.

        Raises StoreError if they could not be stored. An arrival that comes twice is processed once.
        """
