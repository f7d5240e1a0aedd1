"""The manifest's keys that every device has."""

from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field, field_validator

from apertura.campaigns._core.errors import choose_from
from apertura.campaigns._manifest.common import AnyCase, Numeric, Section
from apertura.devices._registry import driver_names, is_driver

Seconds = Annotated[float, Numeric, Field(ge=0, le=3600)]


def upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _plain(text: str) -> str:
    if not text.isprintable():
        raise ValueError("has a control character. Remove it")
    return text.strip()


class DeviceKeys(Section):
    role: ClassVar[str]

    driver: Annotated[str, AnyCase]
    address: Annotated[str, Field(max_length=300), AfterValidator(_plain)] = ""
    baud: Annotated[int, Numeric, Field(ge=300, le=10_000_000)] = 115_200
    timeout_s: Annotated[float, Numeric, Field(ge=0.05, le=3600)] = 5.0

    @field_validator("driver")
    @classmethod
    def _is_installed(cls, name: str) -> str:
        if not is_driver(cls.role, name):
            raise ValueError(f"is not a known driver. {choose_from(name, driver_names(cls.role))}")
        return name
