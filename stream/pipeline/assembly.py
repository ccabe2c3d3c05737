"""Gathers arrivals into scans. Files come separately, in any order, twice or never; no I/O happens here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from urllib.parse import urlsplit

from alerts.storage.records import pack_record, unpack_record
from processors.readers.registry import identify
from stream.arrival import Arrival

WHOLE_FILE = "file"


class Progress(StrEnum):
    PENDING = "pending"
    COMPLETE = "complete"
    PARTIAL = "partial"  # processed without some of what it wanted
    FAILED = "failed"


@dataclass(frozen=True)
class Scan:
    """The files of one scan so far. A file that is no granule, like a hotspot list, is a scan alone."""

    id: str
    series: str  # scans of one series are processed in order, by one worker
    observed_at: float | None  # None where the name does not tell
    files: Mapping[str, Arrival] = field(default_factory=dict)
    progress: Progress = Progress.PENDING

    @staticmethod
    def of(arrival: Arrival) -> Scan:
        if granule := identify(str(arrival.path)):
            return Scan(granule.scan, granule.series, granule.observed_at, {granule.part: arrival})
        host = urlsplit(arrival.uri).hostname if "://" in arrival.uri else "local"
        scan_id = f"{host}:{arrival.path}" + (f"#{variant}" if (variant := arrival.variant) else "")
        return Scan(scan_id, f"files:{host}", None, {WHOLE_FILE: arrival})

    @property
    def is_granule(self) -> bool:
        return self.observed_at is not None

    @property
    def arrived_at(self) -> float:
        return max(arrival.arrived_at for arrival in self.files.values())

    @property
    def order(self) -> tuple[float, str]:
        return (self.arrived_at if self.observed_at is None else self.observed_at, self.id)

    def joined_by(self, newcomer: Scan) -> Scan | None:
        """This scan with more files, and pending again if they could change its result. None for no news."""
        news = {part: arrival for part, arrival in newcomer.files.items() if self._is_news(part, arrival)}
        return replace(self, files={**self.files, **news}, progress=Progress.PENDING) if news else None

    def _is_news(self, part: str, arrival: Arrival) -> bool:
        known = self.files.get(part)
        if self.progress is Progress.COMPLETE and self.is_granule:
            # It was read whole, so only a reprocessed file, which has another name or size, says more.
            resized = known and None not in (known.size, arrival.size) and known.size != arrival.size
            return known is not None and (known.name != arrival.name or bool(resized))
        if known is None or self.progress is Progress.FAILED:
            return True
        if not self.is_granule and arrival.revision is None and arrival.checksum is None:
            # Feeds rewrite a list under one name, and nothing here says that it is unchanged.
            return arrival != known
        return replace(arrival, arrived_at=known.arrived_at) != known

    def to_bytes(self) -> bytes:
        return pack_record(asdict(self))

    @staticmethod
    def from_bytes(value: bytes) -> Scan:
        fields = unpack_record(value)
        files = {part: Arrival(**arrival) for part, arrival in fields["files"].items()}
        return Scan(
            fields["id"], fields["series"], fields["observed_at"], files, Progress(fields["progress"])
        )
