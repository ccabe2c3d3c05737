"""The flags that choose fires by what they amount to."""

from enum import StrEnum
from typing import Annotated

import typer


class Level(StrEnum):
    """The priorities, which `--help` must list without loading the science."""

    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"


MinPriorityOption = Annotated[
    Level | None,
    typer.Option(
        case_sensitive=False, help="Only from this priority up. A fire is new when it first qualifies."
    ),
]
UnreportedOption = Annotated[
    bool, typer.Option("--unreported", help="Only fires that no agency has reported.")
]
WakeOnlyOption = Annotated[
    bool, typer.Option("--wake-only", help="Only the alerts that should wake somebody.")
]
