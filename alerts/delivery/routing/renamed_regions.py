"""Follows a region through a change of its name, for subscriptions that are not in the file that names it."""

from collections.abc import Collection, Iterable, Mapping
from hashlib import blake2b

from alerts.regions.index import Regions
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Store

OUTLINES = "dispatch/region/"  # by a name in lower case: the digest of its outline, and its name now


def trace_regions(store: Store, regions: Regions, named: Iterable[str]) -> tuple[dict[str, str], Changes]:
    """The new names of regions whose outline is unchanged, by their old ones; and the records to keep."""
    present = {name.casefold(): name for name in regions.names}
    stored = store.records(OUTLINES)
    records: dict[str, bytes | None] = dict.fromkeys(stored)
    by_outline: dict[str, str] = {}
    renamed = {}
    for name in {name.casefold() for name in named}:
        before = unpack_record(stored[OUTLINES + name]) if OUTLINES + name in stored else {}
        now = present.get(name) or present.get((before.get("now") or "").casefold())
        if before and not now:
            by_outline = by_outline or {_digest(regions, each): each for each in regions.names}
            now = by_outline.get(before["outline"])
        if now and name not in present:
            renamed[name] = now
        if now or before:
            outline = _digest(regions, now) if now else before["outline"]
            records[OUTLINES + name] = pack_record({"outline": outline, "now": now})
    return renamed, {key: record for key, record in records.items() if record != stored.get(key)}


def region_trouble(store: Store, named: Iterable[str], region_names: Collection[str]) -> str | None:
    """What a subscriber should know of regions that the config no longer has under these names."""
    said = []
    for name in missing_regions(named, region_names):
        record = store.record(OUTLINES + name.casefold())
        if now := record and unpack_record(record)["now"]:
            said.append(f"the region {name!r} is now named {now!r}, and is followed under that name")
        else:
            said.append(f"no region is named {name!r} any more, so nothing is sent for it; change `regions`")
    return "; ".join(said) or None


def missing_regions(named: Iterable[str], region_names: Collection[str]) -> list[str]:
    # Most are written as the config has them, which saves folding thousands of names.
    doubtful = [name for name in named if name not in region_names]
    present = {name.casefold() for name in region_names} if doubtful else ()
    return [name for name in doubtful if name.casefold() not in present]


def under_new_names(named: Iterable[str], renamed: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(renamed.get(name.casefold(), name) for name in named)


def _digest(regions: Regions, name: str) -> str:
    return blake2b(regions.shape(name).wkb, digest_size=12).hexdigest()
