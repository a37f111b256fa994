"""The check that every proven bound passes before it is reported."""

from aidfront.instances.errors import AidfrontError

# The solver's tolerances let a true bound pass a plan's value by about this share of it.
ROUNDING = 1e-6


class InternalError(AidfrontError):
    """aidfront caught itself in a mistake, and gives no result rather than a false one."""

    def __str__(self) -> str:
        return f"{self.args[0]} This is a fault in aidfront, not in your data: please report it."


def check_bound(bound: float, value: float, what: str, scale: float = 0.0) -> None:
    """Raise if a lower bound lies above a feasible plan's value. `scale` is their usual size."""
    if not bound <= value + ROUNDING * max(abs(value), scale):
        raise InternalError(f"The bound on {what}, {bound:.9g}, is above a plan's {value:.9g}.")
