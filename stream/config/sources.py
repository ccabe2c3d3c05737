"""The `[[sources]]` tables of the config."""

from __future__ import annotations

import re
from datetime import date
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from alerts.delivery.secret import Secret
from alerts.incidents.settings import IncidentFormat
from alerts.regions.settings import Box
from processors.setting_types import ConfigPath, Duration, OneOrMore, Section
from processors.times import HOUR_S, parse_time
from stream.config.downloads import Bucket, BucketName, WebAddress
from stream.config.firms_files import FILE_PRODUCTS
from stream.config.goes import Product, Sector, buckets_of, known_satellite
from stream.config.himawari import SATELLITES, HimawariSector, bucket_of, known_himawari

FIRMS_PRODUCTS = ("VIIRS_NOAA21_NRT", "VIIRS_NOAA20_NRT", "MODIS_NRT")


def _seconds(value: object) -> object:
    return parse_time(str(value)) if isinstance(value, str | date) else value


def _firms_product(name: str) -> str:
    if not re.fullmatch(r"\w+_(NRT|SP)", name := name.strip().upper()):
        raise ValueError(f"name a FIRMS source such as {', '.join(FIRMS_PRODUCTS)}, GOES_NRT or LANDSAT_NRT")
    return name


_Time = Annotated[float, BeforeValidator(_seconds), Field(ge=0, lt=4e9)]


class _Source(Section):
    polls_list: ClassVar[bool] = False  # whether each poll is itself a hotspot list

    name: str | None = Field(
        None,
        pattern=r"^[A-Za-z0-9_.-]{1,80}$",
        description="What the source is called in logs, metrics and its cursor. Unset, one is made up.",
    )

    @property
    def label(self) -> str:
        return self.name or self._default_name()

    def buckets(self) -> list[Bucket]:
        """Where its arrivals point."""
        return []

    def _default_name(self) -> str:
        raise NotImplementedError


class Polled(_Source):
    """A source that is asked for a span of time."""

    interval: Duration = Field(10.0, gt=0, description="The pause between polls.")
    catch_up: Duration = Field(6 * HOUR_S, description="How much of an outage is fetched afterwards.")
    since: _Time | None = Field(
        None, description="Begin at this time, not at the present, and catch up outages of any length."
    )
    until: _Time | None = Field(None, description="Take nothing that was observed after this time.")


class GoesSource(Polled):
    """NOAA's open GOES buckets, polled anonymously."""

    type: Literal["goes"] = Field(description="The kind of source.")
    satellite: Annotated[str, BeforeValidator(known_satellite)] = Field(
        description="`east`, `west`, or one satellite such as `GOES-19`."
    )
    sector: Sector = Field(Sector.CONUS, description="`conus`, `full-disk`, `meso`, `meso-1` or `meso-2`.")
    product: Product = Field(
        Product.RADIANCES, description="`radiances` to detect in, or `fdc` for NOAA's own detections."
    )

    def buckets(self) -> list[Bucket]:
        return [Bucket(name=name) for name in buckets_of(self.satellite)]

    def _default_name(self) -> str:
        name = f"goes-{self.satellite}-{self.sector}"
        return name if self.product is Product.RADIANCES else f"{name}-{self.product}"


class HimawariSource(Polled):
    """NOAA's open Himawari buckets, polled anonymously."""

    type: Literal["himawari"] = Field(description="The kind of source.")
    satellite: Annotated[str | None, BeforeValidator(known_himawari)] = Field(
        None, description="`Himawari-9` or `Himawari-8`. Unset, whichever is in service."
    )
    sector: HimawariSector = Field(
        HimawariSector.FULL_DISK, description="`full-disk`, or `japan`, which is scanned every 2.5 minutes."
    )
    interval: Duration = Field(20.0, gt=0, description="The pause between polls.")

    @property
    def satellites(self) -> tuple[str, ...]:
        return (self.satellite,) if self.satellite else SATELLITES

    def buckets(self) -> list[Bucket]:
        return [Bucket(name=bucket_of(satellite)) for satellite in self.satellites]

    def _default_name(self) -> str:
        return f"{(self.satellite or 'himawari').lower()}-{self.sector}"


class S3Source(Polled):
    """Any bucket, polled. An entry of the same name in `downloads.buckets` says how it is reached."""

    type: Literal["s3"] = Field(description="The kind of source.")
    bucket: BucketName = Field(description="The bucket's name.")
    prefix: str = Field(
        "", description="The start of the keys. `%Y`, `%m`, `%d`, `%j` and `%H` stand for the time in UTC."
    )

    def buckets(self) -> list[Bucket]:
        return [Bucket(name=self.bucket, prefix=self.prefix.partition("%")[0])]

    def _default_name(self) -> str:
        return f"s3-{self.bucket}"


class SqsSource(_Source):
    """A queue of arrival messages, read with the machine's AWS credentials."""

    type: Literal["sqs"] = Field(description="The kind of source.")
    queue_url: WebAddress = Field(description="The queue's URL. Requests go to its host.")
    region: str | None = Field(None, description="The AWS region. Unset, it is read from the URL.")
    prefixes: Annotated[tuple[str, ...], OneOrMore] = Field(
        (), description="Take only S3 keys that begin with one of these. Unset, every usable file."
    )

    def _default_name(self) -> str:
        return f"sqs-{self.queue_url.rpartition('/')[2]}"


class FirmsSource(Polled):
    """NASA's FIRMS: its open files, or with a key its area API."""

    polls_list: ClassVar[bool] = True

    type: Literal["firms"] = Field(description="The kind of source.")
    map_key: Secret | None = Field(
        None, description="The free MAP_KEY from FIRMS. A secret. Unset, the open files are polled."
    )
    products: Annotated[tuple[Annotated[str, AfterValidator(_firms_product)], ...], OneOrMore] = Field(
        FIRMS_PRODUCTS, min_length=1, description="FIRMS's names of the sensors to ask for."
    )
    box: Box | None = Field(
        None, description="West, south, east, north. Unset, the regions with a margin, or else the world."
    )
    url: WebAddress = Field("https://firms.modaps.eosdis.nasa.gov", description="The FIRMS server.")
    interval: Duration = Field(120.0, gt=0, description="The pause between polls.")
    catch_up: Duration = Field(120 * HOUR_S, description="How much of an outage is fetched afterwards.")

    @model_validator(mode="after")
    def _has_files(self) -> Self:
        if not self.map_key and (keyed := [each for each in self.products if each not in FILE_PRODUCTS]):
            raise ValueError(f"{keyed[0]} needs a map_key; without one there are {', '.join(FILE_PRODUCTS)}")
        return self

    def _default_name(self) -> str:
        return "firms"


class IncidentsSource(IncidentFormat, _Source):
    """An agency's list of incidents, which names fires. It brings no heat."""

    type: Literal["incidents"] = Field(description="The kind of source.")
    url: Secret | None = Field(
        None, description="Where GeoJSON or CSV is served. A secret. Unset, the preset's own address."
    )
    file: ConfigPath | None = Field(None, description="A list on disk, read again whenever it changes.")
    covers: Box | None = Field(
        None,
        description="West, south, east, north: where a fire that is not in the list counts as unreported."
        " Unset, the preset's territory, or else the surroundings of the list's incidents.",
    )
    interval: Duration = Field(120.0, gt=0, description="The pause between polls.")

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.url and self.file) or not (self.url or self.file or self.preset):
            raise ValueError("give a preset, a url or a file, and not both a url and a file")
        if self.url and not re.match(r"https?://[^/?#\s]", self.url.get_secret_value()):
            raise ValueError("url must begin with https:// or http://; name a list on disk with file")
        return self

    def _default_name(self) -> str:
        return f"incidents-{self.preset}" if self.preset else "incidents"


SourceSettings: TypeAlias = GoesSource | HimawariSource | S3Source | SqsSource | FirmsSource | IncidentsSource


def _distinct(sources: tuple[SourceSettings, ...]) -> tuple[SourceSettings, ...]:
    labels = [source.label for source in sources]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise ValueError(f"two sources are called {twice[0]}; give each a name of its own")
    return sources


Sources = Annotated[
    tuple[Annotated[SourceSettings, Field(discriminator="type")], ...], AfterValidator(_distinct)
]
