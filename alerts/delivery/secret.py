"""A setting that is secret: written in place, or read from the environment or a file."""

import os
from typing import Annotated

from pydantic import BeforeValidator, SecretStr, TypeAdapter, ValidationInfo

from processors.setting_types import ConfigPath

FROM_API = {"from_api": True}
"""The validation context for what a client sent, which must not read this machine's secrets."""


def _fetched(value: object, info: ValidationInfo) -> object:
    if not isinstance(value, dict) or info.context == FROM_API:
        return value
    match value:
        case {"env": str(name), **rest} if not rest:
            if not (text := os.environ.get(name, "").strip()):
                raise ValueError(f"the environment variable {name} is empty or not set")
        case {"file": str(name), **rest} if not rest:
            text = _file_text(name)
        case _:
            raise ValueError('write a secret as "text", { env = "VARIABLE" } or { file = "path" }')
    return text


def _file_text(name: str) -> str:
    path = TypeAdapter(ConfigPath).validate_python(name)
    try:
        data = path.read_bytes()
        # PowerShell's `>` writes UTF-16.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").strip()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError:
        raise ValueError(f"{path} is not text; save it as UTF-8") from None
    if not text:
        raise ValueError(f"{path} is empty")
    return text


Secret = Annotated[SecretStr, BeforeValidator(_fetched)]
