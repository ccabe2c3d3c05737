"""`emberwatch send-test`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from processors.errors import ConfigError, InputError
from processors.text.inert import printable
from stream.cli.options import BrokerOption, ConfigOption, StateOption

if TYPE_CHECKING:
    from alerts.delivery.subscribers import Subscriber
    from stream.config.settings import Settings

app = typer.Typer()


@app.command()
def send_test(
    name: Annotated[str, typer.Argument(help="A subscription, of the config file or made through the API.")],
    config: ConfigOption = None,
    state: StateOption = None,
    broker: BrokerOption = None,
) -> None:
    """Send one alert, marked as a test, to a subscription."""
    import asyncio

    from alerts.delivery.channels import trial
    from alerts.delivery.channels.contract import DeliveryError
    from alerts.delivery.channels.registry import build_channel
    from stream.config.settings import load_settings

    settings = load_settings(config, state=state, kafka={"brokers": broker})
    subscriber = asyncio.run(_find(name, settings))
    destination = subscriber.destination(settings.delivery, settings.formats)
    try:
        build_channel(destination)
    except ValueError as error:
        raise ConfigError(f"subscription {name}: {error}") from None
    try:
        alert = asyncio.run(trial.send_test(destination))
    except DeliveryError as error:
        raise InputError(f"subscription {name}", f"the test alert was not delivered: {error}") from None
    print(printable(f"{name} took the test alert {alert.id}"))


async def _find(name: str, settings: Settings) -> Subscriber:
    from difflib import get_close_matches

    from alerts.delivery.subscribers import SUBSCRIPTIONS, Subscriber, usable
    from alerts.storage.store import FILE_NAME
    from stream.offline.ledger import open_ledger

    known = {each.name: Subscriber.from_config(each) for each in settings.subscriptions}
    if name not in known and (settings.kafka.brokers or (settings.state / FILE_NAME).exists()):
        async with open_ledger(settings) as ledger:
            registered = filter(None, (usable(*each) for each in ledger.store.records(SUBSCRIPTIONS).items()))
            known |= {each.subscription.name: each for each in registered}
    if name in known:
        return known[name]
    close = get_close_matches(name, known, cutoff=0)
    hint = f"the nearest are {', '.join(close)}" if close else "pass the service's --config or --state"
    raise ConfigError(f"no subscription is named {name!r}; {hint}")
