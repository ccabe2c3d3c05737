"""Keyed, versioned records: the one form of durable state, in SQLite and on a compacted Kafka topic alike."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import orjson

from processors.errors import ConfigError

Changes: TypeAlias = Mapping[str, bytes | None]
"""Records to write together. None deletes one. A key is `kind/name`."""


def pack_record(fields: Mapping[str, Any], version: int = 1) -> bytes:
    return orjson.dumps({"v": version, **fields}, option=orjson.OPT_SERIALIZE_NUMPY)


def unpack_record(value: bytes, newest_version: int = 1) -> dict[str, Any]:
    """The record's fields, and its format version as `v`."""
    fields: dict[str, Any] = orjson.loads(value)
    if fields["v"] > newest_version:
        raise ConfigError(
            f"the state holds a record of format {fields['v']}, from a newer Emberwatch; upgrade"
        )
    return fields
