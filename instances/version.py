"""Versions of the package and of its files, at the bottom so that every layer can read them."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from aidfront.instances.errors import InputError

VERSION = "0.3.0"

# Raise this only together with a tested migration from every earlier value.
FORMAT_VERSION = 3


def check_format_version(attributes: Mapping[Any, Any], subject: str) -> None:
    """Refuse data of a later release, whose meaning may have changed."""
    version = attributes.get("format_version", FORMAT_VERSION)
    version = version.item() if getattr(version, "size", None) == 1 else version
    if not isinstance(version, Real) or not float(version) >= 1:
        raise InputError(f"Cannot read {subject}: its format_version, {version!r}, is not ours.")
    if float(version) > FORMAT_VERSION:
        raise InputError(
            f"Cannot read {subject}: it has the newer format_version {version}, and aidfront "
            f"{VERSION} reads up to {FORMAT_VERSION}. Upgrade aidfront."
        )
