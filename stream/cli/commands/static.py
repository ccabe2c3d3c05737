"""`emberwatch static`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from processors.errors import ConfigError, InputError
from processors.text.inert import printable
from stream.cli.console import Failures, report_note
from stream.cli.options import BrokerOption, ConfigOption, DateOrderOption, EncodingOption, StateOption
from stream.cli.positions import AtOption, parse_position, require_one

if TYPE_CHECKING:
    from alerts.storage.records import Changes
    from alerts.storage.store import Store
    from alerts.tracking.judging.sites import Site
    from alerts.tracking.views.site_list import Entry
    from stream.config.settings import Settings

app = typer.Typer(help="List, seed, export and correct the static sources: flares, steelworks and the like.")

IdArgument = Annotated[
    str | None, typer.Argument(metavar="[ID]", help="A fire's id, or one that `static list` shows.")
]
RadiusOption = Annotated[
    float | None, typer.Option(metavar="KM", help="[default: 1 with --at, or the size of what ID names]")
]
NameOption = Annotated[str | None, typer.Option(metavar="TEXT", help="What the place is.")]


@app.command("list")
def list_(
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Show the learned sites, those of the config's file, and the corrections."""
    import orjson

    rows = [entry.describe() for entry in _entries(_settings(config, state, broker))]
    if not rows:
        report_note("there are no static sources")
    elif not as_json:
        print(
            f"{'ID':14}  {'ORIGIN':7}  {'LATITUDE':>9}  {'LONGITUDE':>10}  {'KM':>5}  {'LAST SEEN':10}  NAME"
        )
    for row in rows:
        place = "{id}  {origin:7}  {latitude:9.4f}  {longitude:10.4f}  {radius_km:5.1f}".format_map(row)
        text = f"{place}  {row['last_seen'] or '':10.10}  {printable(row['name'] or '')}".rstrip()
        print(orjson.dumps(row).decode() if as_json else text)


@app.command()
def export(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="[default: stdout]")] = None,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Write the sites as a table that `static import` and tracking.static.file read."""
    _write_table(_entries(_settings(config, state, broker)), out)


@app.command("import")
def import_(
    file: Annotated[
        Path,
        typer.Argument(help="A table: latitude and longitude, or coordinates; optionally name, radius_km."),
    ],
    encoding: EncodingOption = None,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Add the sites of a table, such as one of Global Energy Monitor's."""
    from alerts.seeding.site_tables import read_site_table
    from alerts.tracking.judging.sites import Site
    from stream.config.settings import load_settings

    # As a setting, the name of the encoding is checked.
    settings = load_settings(
        config, state=state, kafka={"brokers": broker}, tracking={"static": {"encoding": encoding}}
    )
    table = read_site_table(file, encoding and settings.tracking.static.encoding, "--encoding")
    failures = Failures()
    for error in table.errors:
        failures.add(error)
    records = {key: value for row in table.rows for key, value in Site(*row).to_record().items()}
    _correct(settings, lambda _: records)
    for reason, count in table.left_out.items():
        report_note(f"left out {count} rows that {reason}")
    report_note(f"added {len(records)} sites")
    failures.exit_if_any()


@app.command()
def seed(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH...]", help="Hotspot files or folders.  [default: fetch from FIRMS]"),
    ] = None,
    country: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Fetch this country; repeatable.  [default: those of the regions]"),
    ] = None,
    year: Annotated[
        int | None,
        typer.Option("--year", min=2001, metavar="YEAR", help="[default: last year, or else the one before]"),
    ] = None,
    url: Annotated[
        str, typer.Option("--url", metavar="URL", help="The FIRMS server.")
    ] = "https://firms.modaps.eosdis.nasa.gov",
    replace_earlier: Annotated[
        bool, typer.Option("--replace", help="Drop the sites of earlier seedings.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a table to look over, and change no state.")
    ] = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Learn the flares and plants of the regions from a year of hotspots."""
    from datetime import UTC, datetime

    from alerts.regions.loading import load_regions
    from stream.config.settings import load_settings
    from stream.ingest.folders import files_at
    from stream.offline.firms_archive import countries_of
    from stream.offline.seeding import downloaded, sites_in

    settings = load_settings(
        config,
        state=state,
        kafka={"brokers": broker},
        hotspots={"date_order": date_order, "encoding": encoding},
    )
    area, failures = load_regions(settings.regions).area(), Failures()
    if paths and (country or year):
        raise ConfigError("--country and --year choose what is fetched; leave them out when you name files")
    if not url.startswith(("https://", "http://")):
        raise ConfigError("--url must begin with https:// or http://")
    if paths:
        files: Iterable[Path] = files_at(paths, failures.add)
    elif countries := country or (area and countries_of(area)):
        last = datetime.now(UTC).year - 1
        files = downloaded(url, countries, [year] if year else [last, last - 1], failures.add, report_note)
    else:
        raise ConfigError("name the area: --config with regions, --country NAME, or hotspot files")
    sites = sites_in(files, settings, area, failures.add)
    if out:
        _write_seeded(sites, out)
    else:
        # What could not be read this time would lose its sites.
        _store_seeded(sites, settings, replace_earlier=replace_earlier and not failures.count)
    failures.exit_if_any()


@app.command()
def add(
    identifier: IdArgument = None,
    at: AtOption = None,
    radius_km: RadiusOption = None,
    name: NameOption = None,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Count heat at a place as static, from its next sighting."""
    _mark(_settings(config, state, broker), identifier, at, radius_km, name, static=True)


@app.command()
def remove(
    identifier: IdArgument = None,
    at: AtOption = None,
    radius_km: RadiusOption = None,
    name: NameOption = None,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Count heat at a place as a wildfire, whatever is listed or learned."""
    _mark(_settings(config, state, broker), identifier, at, radius_km, name, static=False)


@app.command()
def undo(
    identifier: Annotated[str, typer.Argument(metavar="ID", help="The id that `add` or `remove` printed.")],
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Take back a correction."""
    from alerts.tracking.judging.sites import CORRECTION_PREFIX

    def changes(store: Store) -> Changes:
        if not store.record(CORRECTION_PREFIX + identifier):
            raise InputError(
                identifier, "no correction has this id; `static list` shows the added and removed"
            )
        return {CORRECTION_PREFIX + identifier: None}

    _correct(_settings(config, state, broker), changes)


def _write_seeded(sites: list[Site], out: Path) -> None:
    from alerts.tracking.views.site_list import Entry, Origin

    _write_table([Entry(site.id, Origin.SEEDED, site) for site in sites], out)
    report_note(f"wrote {len(sites)} sites to {out}; `static import` adds them")


def _store_seeded(sites: list[Site], settings: Settings, *, replace_earlier: bool) -> None:
    from alerts.tracking.views.site_list import seeding_changes

    # It comes before the first run, so there may be no state yet.
    written = _correct(settings, partial(seeding_changes, sites=sites, replace=replace_earlier), create=True)
    added = sum(value is not None for value in written.values())
    where = "the cluster" if settings.kafka.brokers else settings.state
    dropped = f" and dropped {len(written) - added}" if replace_earlier else ""
    report_note(f"found {len(sites)} sites; added {added}{dropped} in {where}. `static list` shows them")


def _write_table(entries: list[Entry], out: Path | None) -> None:
    from alerts.tracking.views.site_list import sites_table
    from processors.whole_files import replacing

    if out is None:
        sys.stdout.write(sites_table(entries))
        return
    with replacing(out) as part:
        part.write_text(sites_table(entries), "utf-8-sig")  # without the mark, Excel guesses another encoding


def _settings(config: Path | None, state: Path | None, broker: str | None) -> Settings:
    from stream.config.settings import load_settings

    return load_settings(config, state=state, kafka={"brokers": broker})


def _entries(settings: Settings) -> list[Entry]:
    import asyncio

    from alerts.tracking.views.site_list import list_sites
    from stream.offline.ledger import open_ledger

    async def read() -> list[Entry]:
        async with open_ledger(settings, create=False) as ledger:
            return list_sites(ledger.store, settings.tracking.static)

    return asyncio.run(read())


def _correct(settings: Settings, changes: Callable[[Store], Changes], *, create: bool = False) -> Changes:
    """Without `create`, never in a new folder: a correction to a mistyped --state would seem to be made."""
    import asyncio

    from stream.offline.ledger import open_ledger

    async def write() -> Changes:
        async with open_ledger(settings, create=create) as ledger:
            await ledger.write(wanted := changes(ledger.store))
        return wanted

    return asyncio.run(write())


def _mark(
    settings: Settings,
    identifier: str | None,
    at: str | None,
    radius_km: float | None,
    name: str | None,
    *,
    static: bool,
) -> None:
    from alerts.tracking.judging.sites import MAX_RADIUS_KM, Site
    from alerts.tracking.views.site_list import removals_over, site_named

    require_one(identifier, at)
    if radius_km is not None and not 0 < radius_km <= MAX_RADIUS_KM:
        raise ConfigError(f"--radius-km must be above 0 and at most {MAX_RADIUS_KM:g}")
    place = Site(*parse_position(at)) if at is not None else None
    made: list[Site] = []

    def changes(store: Store) -> Changes:
        site = place or site_named(store, settings.tracking.static, str(identifier))
        site = replace(site, radius_km=radius_km or site.radius_km, name=name or site.name, static=static)
        for other in removals_over(store, site) if static else ():
            report_note(
                f"where it overlaps {other.id}, heat stays a wildfire; `static undo {other.id}` ends that"
            )
        made.append(site)
        return site.to_record()

    _correct(settings, changes)
    [site] = made
    verdict = "static" if static else "a wildfire"
    report_note(
        f"heat within {site.radius_km:g} km of {site.latitude:g},{site.longitude:g} now counts as {verdict}"
    )
    print(site.id)
