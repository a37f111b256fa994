"""`aidfront.generate`: a scenario from a preset or an example."""

from numbers import Integral
from pathlib import Path

import xarray as xr

from aidfront.instances.errors import InputError
from aidfront.instances.examples.presets import PRESETS, generate_scenario
from aidfront.instances.files import scenario_writer
from aidfront.instances.files.netcdf import NETCDF_SUFFIXES, write_netcdf
from aidfront.instances.files.safe_write import PathLike, check_writable, protecting_inputs
from aidfront.instances.files.table_writer import write_workbook
from aidfront.instances.scenario import Scenario
from aidfront.instances.size_limits import check_size
from aidfront.instances.sources import EXAMPLE_PREFIX, example_folder, example_name, load_scenario

# Suffixes that ask for a file which is not written. A folder of such a name would mislead.
_OTHER_FILES = (".csv", ".tsv", ".txt", ".xls", ".xlsm", ".xltx", ".ods", ".json", ".zip", ".html")


@protecting_inputs()
def generate(
    preset: str,
    output: PathLike | None = None,
    *,
    depots: int | None = None,
    sites: int | None = None,
    items: int | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Make a scenario, for an experiment or as a template to type over.

    Args:
        preset: `flood`, `villages`, `islands` or `cyclone`, which are small invented examples, or
            the random kinds `en1`, `en2`, `small` and `tiny`.
        output: Where to save it: a name ending in `.xlsx` or `.nc`, or else a folder for CSV
            files. What was there stays whole if the writing fails.
        depots, sites, items: Sizes to use instead of a random preset's own.
        seed: The same seed draws the same scenario. The examples are always the same.

    Returns:
        The scenario as a dataset, which `solve` and `exact` take.

    Raises:
        InputError: For an unknown preset, a bad size or seed, or an output that cannot be written.
    """
    name = example_name(str(preset))
    sizes = {"depots": depots, "sites": sites, "items": items}
    _check_options(name, sizes, seed)
    if output is not None:
        _check_output(name, output)
    if name in PRESETS:
        scenario = generate_scenario(name, depots=depots, sites=sites, items=items, seed=seed)
    else:
        scenario = load_scenario(EXAMPLE_PREFIX + name)
    if output is not None:
        _write(name, scenario, output)
    return scenario.to_dataset()


def _check_options(name: str, sizes: dict[str, int | None], seed: int) -> None:
    given = {option: size for option, size in sizes.items() if size is not None}
    faults = [
        f"{option} must be a whole number of at least {least}, not {value!r}"
        for option, value in (given | {"seed": seed}).items()
        for least in [0 if option == "seed" else 1]
        if not isinstance(value, Integral) or value < least
    ]
    if given and name not in PRESETS:
        faults.append(f"{name} has a fixed size. Sizes go with {', '.join(PRESETS)}")
    if faults:
        raise InputError("Cannot generate that:", faults)
    if name in PRESETS:
        check_size([given.get(option, getattr(PRESETS[name], option)) for option in sizes])


def _check_output(name: str, output: PathLike) -> None:
    suffix = Path(output).suffix.lower()
    if suffix in (".xlsx", *NETCDF_SUFFIXES):
        check_writable(output)
    elif suffix in _OTHER_FILES:
        raise InputError(
            f"Cannot write {output}: a scenario has several tables. Give a name that ends in "
            ".xlsx or .nc, or the name of a folder for CSV files."
        )
    elif name in PRESETS:
        scenario_writer.check_folder(output, scenario_writer.PRESET_TABLES)
    else:
        scenario_writer.check_folder(output, scenario_writer.stored_tables(example_folder(name)))


def _write(name: str, scenario: Scenario, output: PathLike) -> None:
    suffix = Path(output).suffix.lower()
    if suffix in NETCDF_SUFFIXES:
        write_netcdf(scenario.to_dataset(), output)
        return
    if name in PRESETS:
        tables, notes = scenario_writer.tables_of(scenario), {}
    else:
        tables = scenario_writer.stored_tables(example_folder(name))
        title, *lines = (example_folder(name) / "about.txt").read_text("utf-8").splitlines()
        notes = {"about": ([title], [[line] for line in lines])}
    if suffix == ".xlsx":
        write_workbook(output, tables | notes)
    else:
        scenario_writer.write_folder(output, tables)
