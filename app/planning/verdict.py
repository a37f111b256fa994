"""What may still be said of a result's quality."""

from typing import Any

import xarray as xr


def standing_verdict(result: xr.Dataset) -> dict[str, Any]:
    return {"holds": False, "text": "Not checked yet. To find out, run aidfront validate."}
