"""What the manual says of scenarios is what the code does."""

import pytest

from aidfront.instances.examples.presets import PRESETS
from aidfront.instances.sources import STORED_EXAMPLES
from support.docs import run_python, text_of
from support.tables import assert_same, quietly

PAGE = text_of("docs/reference/scenarios.md")


@pytest.mark.filterwarnings("error")
def test_the_python_example():
    names = run_python("docs/reference/api.md")
    assert_same(names["from_frames"], names["from_arrays"])
    assert names["edited"].route_open.ravel().tolist() == [True, True, True, False]


@pytest.mark.parametrize("name", [*STORED_EXAMPLES, *PRESETS])
def test_the_sizes_of_the_examples(name):
    assert "| `{}` | {} × {} × {} |".format(name, *quietly(f"example:{name}").shape) in PAGE
