"""Gives the whole package the client's version and requirements, so that they are stated once."""

import tomllib
from pathlib import Path
from typing import Any

_CLIENT = tomllib.loads((Path(__file__).parents[2] / "client/python/pyproject.toml").read_text())


def dynamic_metadata(settings: dict[str, Any], project: dict[str, Any]) -> dict[str, Any]:
    return {field: _CLIENT["project"][field] for field in settings["fields"]}


def get_requires_for_dynamic_metadata(settings: dict[str, Any]) -> list[str]:
    """What generates the stubs."""
    return [name for name in _CLIENT["build-system"]["requires"] if "hatchling" not in name]
