"""`emberwatch explain`."""

from typing import Annotated, Any

import typer

from processors.errors import ConfigError
from processors.text.inert import printable
from stream.cli.options import BrokerOption, ConfigOption, StateOption
from stream.cli.positions import AtOption, parse_position, require_one

app = typer.Typer()


@app.command()
def explain(
    identifier: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="An alert's or a fire's id.")
    ] = None,
    at: AtOption = None,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="With --at, the end of the day to search.  [default: the last scan]"
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
) -> None:
    """Tell why an alert was sent, or why a fire or a place had none."""
    import asyncio

    import orjson

    from alerts.storage.feeds import read_feeds
    from alerts.tracking.views.explanation import explain_id, explain_place
    from alerts.tracking.views.explanation_text import id_lines, place_lines
    from processors.times import parse_time
    from stream.config.settings import load_settings
    from stream.offline.ledger import open_ledger

    require_one(identifier, at)
    place = parse_position(at) if at is not None else None
    try:
        end = None if until is None else parse_time(until)
    except ValueError as error:
        raise ConfigError(f"--until: {error}") from None
    settings = load_settings(config, state=state, kafka={"brokers": broker})

    async def gather() -> dict[str, Any]:
        async with open_ledger(settings, create=False, with_overpasses=True) as ledger:
            if not place:
                return explain_id(ledger.store, str(identifier).strip().lower(), settings.tracking)
            times = [feed.last_success_at for feed in read_feeds(ledger.store) if feed.kind == "satellite"]
            return explain_place(ledger.store, *place, end or max(filter(None, times), default=None))

    found = asyncio.run(gather())
    if as_json:
        print(orjson.dumps(found).decode())
    else:
        print("\n".join(map(printable, place_lines(found) if place else id_lines(found))))
