"""Polls an agency's list of incidents, or reads it from a file, and keeps the stored copy equal to it."""

import asyncio
import hashlib
import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from yarl import URL

from alerts.incidents.features import read_document
from alerts.incidents.incident import Incident, joined_by_id
from alerts.incidents.presets import preset_named
from alerts.incidents.reading import is_json, read_incidents
from alerts.incidents.stored import list_changes
from alerts.storage.backoff import until_stored
from processors.errors import InputError
from processors.limits import MAX_REGION_FILE_BYTES, check_limit
from processors.text.json_records import is_cut_short
from processors.text.packing import members_of
from stream.config.sources import IncidentsSource
from stream.download.web_client import RemoteError, get, read_capped, refusal
from stream.ingest.sources.poller import Outlet

_MOST_PAGES = 100

log = logging.getLogger(__name__)


class IncidentsPoll:
    """A poll that fails, even on its last page, leaves the stored list as it was."""

    def __init__(self, settings: IncidentsSource, outlet: Outlet) -> None:
        self.interval_s = settings.interval
        self._settings = settings
        self._runtime = outlet.runtime
        self._version: object = None
        self._problems: set[str] = set()

    async def poll(self) -> None:
        try:
            if file := self._settings.file:
                status = await asyncio.to_thread(file.stat)
                await self._take([file], (status.st_ino, status.st_mtime_ns, status.st_size))
                return
            with TemporaryDirectory(prefix="emberwatch-") as folder:
                await self._take(*await self._download(Path(folder)))
        except InputError as error:
            raise RemoteError(f"the list {error.cause}") from None

    async def _download(self, folder: Path) -> tuple[list[Path], list[bytes]]:
        settings = self._settings
        stated = settings.url.get_secret_value() if settings.url else preset_named(str(settings.preset)).url
        url: URL | None = URL(stated)
        pages: list[Path] = []
        digests: list[bytes] = []
        size = count = 0
        while url:
            follow = partial(_stay_on_host, url)
            async with get(url, "the list", self._runtime.settings.downloads.timeout, follow) as reply:
                if reply.status != 200:
                    raise refusal(reply, "the list")
                body = await read_capped(reply, "the list", MAX_REGION_FILE_BYTES - size)
            if (digest := hashlib.sha256(body).digest()) in digests:
                raise RemoteError("the list goes on, but the server sends the same page again")
            size, pages, digests = size + len(body), [*pages, folder / str(len(pages))], [*digests, digest]
            check_limit("the list", len(pages), _MOST_PAGES, "pages")
            document = await asyncio.to_thread(_saved, body, pages[-1], settings.encoding)
            count += len(document.get("features", ()))
            url = _next_page(url, document, count)
        return pages, digests

    async def _take(self, pages: Sequence[Path], version: object) -> None:
        if version == self._version:
            return
        settings, runtime = self._settings, self._runtime
        incidents = await asyncio.to_thread(self._read, pages)
        compare = partial(
            list_changes, runtime.store, settings.label, incidents, settings.preset, settings.covers
        )
        if changes := await asyncio.to_thread(compare):
            await until_stored(partial(runtime.ledger.write, changes), runtime.obstacles)
        self._version = version

    def _read(self, pages: Sequence[Path]) -> list[Incident]:
        """A bad row is logged once, and not at every poll."""
        read = [read_incidents(page, self._settings, is_page=not self._settings.file) for page in pages]
        incidents = [incident for found, _ in read for incident in found]
        errors = [error for _, found in read for error in found]
        if errors and not incidents:
            raise InputError(errors[0].source, f"has no usable row: {errors[0].cause}")
        problems, name = {error.cause for error in errors}, self._settings.label
        for problem in sorted(problems - self._problems):
            log.warning("%s: %s", name, problem, extra={"source": name})
        self._problems = problems
        return list(joined_by_id(incidents).values())


def _saved(body: bytes, path: Path, encoding: str | None) -> dict[str, Any]:
    """The page as GeoJSON, or nothing if it is a table."""
    path.write_bytes(body)
    members = members_of(path, MAX_REGION_FILE_BYTES)
    return read_document(members[0], encoding) if len(members) == 1 and is_json(members[0]) else {}


def _next_page(url: URL, document: dict[str, Any], count: int) -> URL | None:
    """As ArcGIS, a WFS and OGC API Features page. `count` features have come so far."""
    if is_cut_short(document):
        return url.update_query(resultOffset=count)
    match document:
        case {"numberMatched": int(total)} if url.query.get("request", url.query.get("REQUEST")):
            return url.update_query(startIndex=count) if count < total else None
        case {"links": list(links), "features": [_, *_]}:
            for link in links:
                if isinstance(link, dict) and link.get("rel") == "next":
                    _stay_on_host(url, following := url.join(URL(str(link.get("href")))))
                    return following
    return None


def _stay_on_host(url: URL, target: URL) -> None:
    """A server must not send this service to an address that the operator never named."""
    upgraded = target.scheme == "https" and target.host == url.host and target.is_default_port()
    if not upgraded and (target.scheme, target.host, target.port) != (url.scheme, url.host, url.port):
        raise RemoteError(
            f"the list has moved to {target.host}; if that is right, put it in the source's url"
        )
