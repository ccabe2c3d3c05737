"""Opening the durable state as its one tracker."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from alerts.storage.store import Store
from processors.errors import ConfigError


@contextmanager
def owning_state(folder: Path) -> Iterator[Store]:
    """Open the store as its one tracker: two would each announce the same fire."""
    # Closing waits for a write that is under way, which the next owner must not miss.
    with Store(folder) as store, locking(folder), closing(store):
        yield store


@contextmanager
def locking(folder: Path) -> Iterator[None]:
    lock = FileLock(folder / "lock", timeout=2)
    try:
        lock.acquire()
    except Timeout:
        raise ConfigError(
            f"{folder} is in use by another emberwatch; stop it, or pass another --state"
        ) from None
    except OSError as error:
        raise ConfigError(f"cannot keep state in {folder}: {error.strerror}") from error
    try:
        yield
    finally:
        lock.release()
