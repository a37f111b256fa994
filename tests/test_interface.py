"""What a release offered, every later one offers. Add a file at each release; never edit one."""

import json

import pytest

from support.docs import ROOT
from support.interface import PARTS

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("interface-*.json"))


@pytest.mark.parametrize("part", PARTS)
def test_nothing_released_is_gone_or_changed(part):
    # An argument that was required may gain a default.
    today = {
        name: {*offered, *(entry.partition("=")[0] for entry in offered)}
        for name, offered in PARTS[part]().items()
    }
    assert RELEASES
    for release in RELEASES:
        promised = json.loads(release.read_text(encoding="utf-8")).get(part, {})
        lost = {name: set(had) - set(today.get(name, ())) for name, had in promised.items()}
        assert {name: gone for name, gone in lost.items() if gone} == {}, release.name
