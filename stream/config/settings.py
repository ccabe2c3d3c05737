"""The one settings class. Flags override the environment, which overrides the config file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BaseModel,
    Field,
    PrivateAttr,
    SecretStr,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
)
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from alerts.delivery.secret import Secret
from alerts.delivery.settings import DeliverySettings, Subscription
from alerts.formats.settings import FormatSettings
from alerts.regions.settings import RegionSettings
from alerts.tracking.settings import TrackingSettings
from alerts.web.map.settings import MapSettings
from alerts.web.settings import ApiSettings
from processors.errors import ConfigError
from processors.hotspots.settings import HotspotSettings
from processors.setting_types import ConfigPath, Duration, OneOrMore, Section, paths_relative_to
from processors.settings import DetectionSettings
from processors.times import DAY_S
from stream.config.downloads import DownloadSettings, WebAddress
from stream.config.file import read_toml
from stream.config.kafka import KafkaSettings
from stream.config.sources import Sources

FORMAT_VERSION = 1
USUAL_FILE = Path("emberwatch.toml")
_IN_STATE = "{state}"


class HttpSettings(Section):
    host: str = Field("127.0.0.1", description="The address to listen on. Reading needs no token.")
    port: int = Field(8080, ge=0, le=65535, description="The port to listen on; 0 takes a free one.")

    @property
    def local_url(self) -> str:
        """Where a client on this machine finds the service."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"


class LogSettings(Section):
    level: Literal["debug", "info", "warning", "error"] = Field("info", description="The least level logged.")
    format: Literal["auto", "json", "text"] = Field(
        "auto", description="`auto` is text on a terminal and JSON lines elsewhere."
    )


class DeadManSettings(Section):
    url: Secret | None = Field(
        None, description="Called with GET while scans are being finished, for an outside monitor. A secret."
    )
    interval: Duration = Field(60.0, gt=0, description="The least time between two calls.")

    @field_validator("url")
    @classmethod
    def _is_web(cls, url: SecretStr | None) -> SecretStr | None:
        if url is None:
            return None
        try:
            TypeAdapter(WebAddress).validate_python(url.get_secret_value())
        except ValidationError:
            raise ValueError("must be a URL that begins with https:// or http://") from None
        return SecretStr(url.get_secret_value().strip())


class RetentionSettings(Section):
    alerts: Duration = Field(
        90 * DAY_S, description="How long alerts are kept; undelivered ones stay longer."
    )
    overpasses: Duration = Field(
        35 * DAY_S,
        description="How long each scan's detections and coverage are kept for `grid` and `report`.",
    )
    arrivals: Duration = Field(
        DAY_S,
        description="How long a finished scan's files are remembered, so that a repeat is not processed.",
    )
    feeds: Duration = Field(
        7 * DAY_S, description="How far a satellite may fall behind the freshest before it is unlisted."
    )
    interval: Duration = Field(600.0, gt=0, description="How often what has expired is deleted.")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="EMBERWATCH_",
        env_nested_delimiter="__",
        extra="forbid",
        frozen=True,
        hide_input_in_errors=True,
    )

    version: int = Field(FORMAT_VERSION, ge=1, description="The config format's version.")
    state: ConfigPath = Field(Path("emberwatch-state"), description="The folder of the durable state.")
    watch: Annotated[tuple[ConfigPath, ...], OneOrMore] = Field(
        (), description="Folders in which granules and hotspot files land."
    )
    max_age: Duration = Field(
        6 * 3600.0, description="Older observations are recorded but page nobody; 0 turns the limit off."
    )
    scan_timeout: Duration = Field(
        30.0, description="How long after a scan's latest file the rest is waited for."
    )
    retry_for: Duration = Field(DAY_S, description="How long a file that cannot be fetched is tried again.")
    workers: int = Field(2, ge=1, le=256, description="How many scans are processed at once.")
    only_near_regions: bool = Field(False, description="Fetch and process only what is near the regions.")

    sources: Sources = Field((), description="Live feeds: GOES, Himawari, FIRMS, buckets, queues, incidents.")
    downloads: DownloadSettings = DownloadSettings()
    regions: RegionSettings = RegionSettings()
    detection: DetectionSettings = DetectionSettings()
    hotspots: HotspotSettings = HotspotSettings()
    tracking: TrackingSettings = TrackingSettings()
    subscriptions: tuple[Subscription, ...] = Field((), description="Who gets which alerts, and where.")
    delivery: DeliverySettings = DeliverySettings()
    formats: FormatSettings = FormatSettings()
    http: HttpSettings = HttpSettings()
    api: ApiSettings = ApiSettings()
    map: MapSettings = MapSettings()
    kafka: KafkaSettings = KafkaSettings()
    retention: RetentionSettings = RetentionSettings()
    log: LogSettings = LogSettings()
    dead_man: DeadManSettings = DeadManSettings()

    _file: Path | None = PrivateAttr(None)
    _overrides: Mapping[str, Any] = PrivateAttr({})

    @field_validator("version")
    @classmethod
    def _not_from_the_future(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError(f"format {version} is for a newer Emberwatch; upgrade")
        return version

    @field_validator("subscriptions")
    @classmethod
    def _files_in_state(
        cls, given: tuple[Subscription, ...], info: ValidationInfo
    ) -> tuple[Subscription, ...]:
        """`file:{state}/...` follows the state folder, the one place that every deployment can write to."""
        state = info.data.get("state", Path()).absolute()
        placed = []
        for each in given:
            start, found, rest = each.url.get_secret_value().partition(_IN_STATE)
            moved = {"url": SecretStr(f"file:{state}{rest}")} if found and start.startswith("file:") else {}
            placed.append(each.model_copy(update=moved))
        return tuple(placed)

    @property
    def file(self) -> Path | None:
        """The config file that these settings came from."""
        return self._file

    def file_revisions(self) -> tuple[object, ...]:
        """Changes whenever the config file or a region file does."""
        paths = [*([self._file] if self._file else []), *(file.path for file in self.regions.files)]
        return tuple(map(_revision, paths))

    def reloaded(self) -> Settings:
        """The settings as the file has them now, under the same flags."""
        return load_settings(self._file, **self._overrides)


def load_settings(config_path: Path | None = None, **overrides: Any) -> Settings:
    """An override of None, at any depth, is a flag that was not given. A section's overrides are a dict."""
    config_path = config_path or (Path(named) if (named := os.environ.get("EMBERWATCH_CONFIG")) else None)
    try:
        environment = EnvSettingsSource(Settings)()
    except SettingsError as error:
        raise ConfigError(f"{error}; a list in an EMBERWATCH_ variable is written as JSON") from error
    values = _merged(
        _merged(read_toml(config_path) if config_path else {}, environment), _as_flags(overrides)
    )
    try:
        with paths_relative_to(config_path.absolute().parent if config_path else Path()):
            settings = Settings(**values)
    except ValidationError as error:
        where = f"{config_path}: " if config_path else ""
        raise ConfigError("\n".join(where + _explain(problem) for problem in error.errors())) from None
    settings._file, settings._overrides = config_path, overrides
    return settings


def config_here() -> Path | None:
    """The file that `init` wrote in the working folder, unless the environment names another."""
    return USUAL_FILE if USUAL_FILE.exists() and not os.environ.get("EMBERWATCH_CONFIG") else None


def _revision(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def _as_flags(value: Any) -> Any:
    """Drop what was not given, and anchor paths at the working folder, not at the config file's."""
    if isinstance(value, dict):
        return {name: _as_flags(held) for name, held in value.items() if held is not None}
    if isinstance(value, list | tuple):
        return [_as_flags(held) for held in value]
    return value.expanduser().absolute() if isinstance(value, Path) else value


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for name, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = _merged(merged[name], value) if both_tables else value
    return merged


def _explain(problem: ErrorDetails) -> str:
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] != "extra_forbidden":
        return f"{key}: {problem['msg'].removeprefix('Value error, ')}".removeprefix(": ")
    close = get_close_matches(str(problem["loc"][-1]).lower(), _keys_beside(problem["loc"]), n=1)
    return f"{key} is not a setting" + (f"; did you mean {close[0]}?" if close else "")


def sections_in(annotation: Any) -> list[type[BaseModel]]:
    """The models that a field can hold, through unions and lists."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for member in get_args(annotation) for model in sections_in(member)]


def _keys_beside(location: tuple[int | str, ...]) -> list[str]:
    models: list[type[BaseModel]] = [Settings]
    for step in location[:-1]:
        fields = [model.model_fields[step] for model in models if step in model.model_fields]
        models = [inner for field in fields for inner in sections_in(field.annotation)] or models
    return [name for model in models for name in model.model_fields]
