"""Who may write through the HTTP API, and how much anybody may ask of it."""

import re
from typing import Annotated, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from alerts.delivery.secret import Secret
from processors.setting_types import OneOrMore, Section

SHORTEST_TOKEN = 16


class ApiSettings(Section):
    admin_token: Secret | None = Field(
        None,
        description="The bearer token that may do everything. Without one, writes are refused. A secret.",
    )
    requests_per_minute: int = Field(
        3000, gt=0, description="For each client address. Health and metrics routes are not counted."
    )
    max_body_bytes: int = Field(1_048_576, gt=0, description="The largest request body.")
    max_items_per_token: int = Field(
        100, gt=0, description="How many subscriptions, and how many silences, a subscriber's token may hold."
    )
    private: bool = Field(
        False, description="Every read needs a token too, but for `/healthz` and `/readyz`."
    )
    cors_origins: Annotated[tuple[str, ...], OneOrMore] = Field(
        (),
        description="Sites whose pages may call the API, such as `https://gis.example.org`, or `*` for any.",
    )

    @model_validator(mode="after")
    def _somebody_can_read(self) -> Self:
        if self.private and self.admin_token is None:
            raise ValueError("private needs an admin_token, or nobody could read anything")
        return self

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_send_them(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        spelled = (origin.strip().rstrip("/").lower() for origin in origins)
        plain = tuple(re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", origin) for origin in spelled)
        if not all(re.fullmatch(r"\*|https?://[^\s/?#*]+", origin) for origin in plain):
            raise ValueError('write each like "https://gis.example.org", without a path, or "*" for any')
        return plain

    @field_validator("admin_token")
    @classmethod
    def _hard_to_guess(cls, token: SecretStr | None) -> SecretStr | None:
        if token is not None and len(token.get_secret_value()) < SHORTEST_TOKEN:
            raise ValueError(f"use {SHORTEST_TOKEN} or more characters, as from: openssl rand -hex 24")
        return token
