"""How every client reaches the brokers. kafka-python and aiokafka take the same options."""

import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer
from kafka.errors import KafkaError

from alerts.storage.store import StoreError
from processors.errors import ConfigError
from stream.cluster.library_logs import failed_connections, quieten_libraries
from stream.config.kafka import KafkaSettings

MAX_RECORD_BYTES = 8 << 20
"""For the topics that hold state. Detections and alerts keep to the 1 MB that every broker accepts."""

MAX_ARRIVAL_BYTES = 2 << 20
"""An arrival may carry a small file. In base64 it still fits a dead letter."""

_CONNECT_TIMEOUT_MS = 10_000


class BrokerError(StoreError):
    """The brokers could not be reached, or refused a request."""


class BrokerLostError(BrokerError):
    """One broker went away in the middle of a request, which the others can answer."""


def client_options(settings: KafkaSettings) -> dict[str, Any]:
    if not settings.brokers:
        raise ConfigError("no Kafka broker is named; pass --broker HOST:PORT or set kafka.brokers")
    quieten_libraries()
    context = _tls_context(settings)
    options = {
        "bootstrap_servers": list(settings.brokers),
        "client_id": settings.prefix,
        "security_protocol": "SSL" if context else "PLAINTEXT",
        "ssl_context": context,
    }
    if settings.sasl_password is not None:
        options |= {
            "security_protocol": f"SASL_{options['security_protocol']}",
            "sasl_mechanism": settings.sasl_mechanism,
            "sasl_plain_username": settings.sasl_username,
            "sasl_plain_password": settings.sasl_password.get_secret_value(),
        }
    return options


@contextmanager
def admin_client(settings: KafkaSettings) -> Iterator[KafkaAdminClient]:
    with _connected(KafkaAdminClient, settings) as admin:
        yield admin


@contextmanager
def command_producer(settings: KafkaSettings) -> Iterator[KafkaProducer]:
    with _connected(
        KafkaProducer, settings, allow_auto_create_topics=False, max_request_size=MAX_RECORD_BYTES
    ) as producer:
        yield producer


@contextmanager
def command_consumer(settings: KafkaSettings, **options: Any) -> Iterator[KafkaConsumer]:
    options = {"isolation_level": "read_committed", "enable_auto_commit": False, **options}
    with _connected(KafkaConsumer, settings, allow_auto_create_topics=False, **options) as consumer:
        yield consumer


@contextmanager
def _connected(client_type: type, settings: KafkaSettings, **options: Any) -> Iterator[Any]:
    where = f"Kafka at {', '.join(settings.brokers)}"
    options |= client_options(settings)
    with failed_connections() as causes:
        try:
            client = client_type(**options, bootstrap_timeout_ms=_CONNECT_TIMEOUT_MS)
        except KafkaError as error:
            cause = "; ".join(dict.fromkeys(causes)) or error
            raise BrokerError(
                f"cannot connect to {where} ({cause}); check the address and the tls and sasl settings"
            ) from error
    try:
        with closing(client):
            yield client
    except KafkaError as error:
        raise (BrokerLostError if error.retriable else BrokerError)(f"{where}: {error}") from error


def _tls_context(settings: KafkaSettings) -> ssl.SSLContext | None:
    if not (settings.tls or settings.tls_ca_file or settings.tls_certificate_file):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.tls_ca_file)
    except OSError as error:
        raise ConfigError(f"kafka.tls_ca_file: cannot read {settings.tls_ca_file} as PEM: {error}") from error
    if settings.tls_certificate_file:
        # Never None, or OpenSSL would ask for the password on the terminal.
        password = settings.tls_key_password.get_secret_value() if settings.tls_key_password else ""
        try:
            context.load_cert_chain(settings.tls_certificate_file, settings.tls_key_file, password)
        except OSError as error:
            raise ConfigError(
                f"kafka.tls_certificate_file: cannot load {settings.tls_certificate_file}: {error};"
                " check tls_key_file and tls_key_password"
            ) from error
    return context
