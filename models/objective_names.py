"""The objectives' names and meanings, free of heavy imports so that `--help` can use them."""

from collections.abc import Iterable

from aidfront.instances.errors import InputError

MEANING = {
    "time": "total transport time, summed over every unit moved",
    "panic": "how unevenly the sites wait; waiting longer than the average counts most",
    "unmet": "share of need left unmet, weighted by how hard each site is hit (0 to 1)",
    "envy": "how much worse off sites are than other sites",
    "loss": "harm from shortages, which grows faster the more one site lacks",
    "cost": "price of the goods plus their transport",
}
OBJECTIVES = tuple(MEANING)
LINEARIZABLE = tuple(name for name in OBJECTIVES if name != "panic")


def choose_objectives(names: str | Iterable[str]) -> tuple[str, ...]:
    """Check a list of names, or one comma-separated string, and put it in the standard order."""
    given = names.split(",") if isinstance(names, str) else names
    wanted = {str(name).strip().lower() for name in given} - {""}
    choices = f"Choose from {', '.join(OBJECTIVES)}."
    if unknown := sorted(wanted - set(OBJECTIVES)):
        raise InputError(f"There is no objective {unknown[0]!r}. {choices}")
    if not wanted:
        raise InputError(f"Name at least one objective. {choices}")
    return tuple(name for name in OBJECTIVES if name in wanted)
