"""A run that its caller cancels, from a thread that can hear no signal."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

import aidfront


@pytest.mark.parametrize(
    ("name", "options"),
    [("solve", {"evaluations": 10**12}), ("dispatch", {"evaluations": 10**12})],
)
def test_a_cancelled_run_gives_the_best_so_far(name, options):
    begun = Event()
    control = aidfront.RunControl(progress=lambda *_: begun.set())
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(getattr(aidfront, name), "example:small", control=control, **options)
        assert begun.wait(120)
        control.cancel()
        result = run.result(120)
    assert result.attrs["stop_reason"] == aidfront.StopReason.INTERRUPTED
    assert aidfront.pick(result)["allocation"].sum() > 0


def test_a_control_is_not_spent_by_a_time_limit_and_must_be_one():
    control = aidfront.RunControl()
    for limit, reason in (1e-9, "time_limit"), (None, "evaluations"):
        result = aidfront.solve("example:tiny", evaluations=500, time_limit=limit, control=control)
        assert result.attrs["stop_reason"] == reason
    with pytest.raises(aidfront.InputError, match="control must be a RunControl"):
        aidfront.exact("example:tiny", control=Event())
