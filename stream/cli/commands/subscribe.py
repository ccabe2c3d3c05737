"""`emberwatch subscribe`."""

import os
import signal
import sys
from contextlib import closing, suppress
from typing import Annotated

import typer

from processors.errors import ConfigError
from stream.cli.concern_options import MinPriorityOption, UnreportedOption, WakeOnlyOption
from stream.cli.console import report_note
from stream.cli.options import BrokerOption, ConfigOption

TOKEN_VARIABLE = "EMBERWATCH_TOKEN"

app = typer.Typer()


@app.command()
def subscribe(
    region: Annotated[str, typer.Argument(help="A region's name, or all, volcano or static.")],
    url: Annotated[str | None, typer.Option(help="The service.  [default: http://127.0.0.1:8080]")] = None,
    port: Annotated[int | None, typer.Option(help="The port of a service on this machine.")] = None,
    from_beginning: Annotated[
        bool, typer.Option("--from-beginning", help="Start with the alerts that are still kept.")
    ] = False,
    broker: BrokerOption = None,
    group: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A Kafka consumer group, which resumes where it stopped."),
    ] = None,
    config: ConfigOption = None,
    min_priority: MinPriorityOption = None,
    unreported: UnreportedOption = False,
    wake_only: WakeOnlyOption = False,
) -> None:
    """Follow a region's alerts, one GeoJSON feature a line.

    A private service gets the token in EMBERWATCH_TOKEN, or without --url the config's.
    """
    import asyncio

    from alerts.alert import Priority
    from alerts.delivery.routing.selection import FireFilter, StreamFilter
    from stream.config.settings import load_settings
    from stream.embedded.subscriber import follow_stream

    settings = load_settings(config, http={"port": port}, kafka={"brokers": broker})
    from_kafka = bool(broker or (settings.kafka.brokers and not (url or port)))
    if group and not from_kafka:
        raise ConfigError("--group is for Kafka; pass --broker HOST:PORT too")
    chosen = StreamFilter(FireFilter(Priority(min_priority) if min_priority else None, unreported, wake_only))

    def print_topic() -> None:
        from stream.cluster.subscriber import follow

        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it leaves its group
        alerts = follow(
            settings.kafka, region, group=group, from_beginning=from_beginning, on_status=report_note
        )
        with closing(alerts):
            for alert in alerts:
                _print(chosen.shown(alert))

    async def print_stream() -> None:
        address = url or settings.http.local_url
        # The config's token is this installation's, and no other host may learn it.
        secret = settings.api.admin_token if settings.api.private and not url else None
        token = _given_token() or (secret.get_secret_value() if secret else None)
        async for alert in follow_stream(
            address, region, from_beginning=from_beginning, on_status=report_note, token=token
        ):
            _print(chosen.shown(alert))

    with suppress(KeyboardInterrupt):
        if from_kafka:
            print_topic()
        else:
            asyncio.run(print_stream())


def _given_token() -> str:
    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not token.isprintable():
        raise ConfigError(f"{TOKEN_VARIABLE} must hold the token alone, on one line")
    return token


def _print(alert: bytes | None) -> None:
    if alert:
        sys.stdout.buffer.write(alert + b"\n")
        sys.stdout.buffer.flush()
