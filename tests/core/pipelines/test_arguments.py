import inspect
import math

import numpy as np
import pytest

from roadline import core
from roadline.core.tracing.colour_geodesic import GeodesicSettings
from roadline.core.widths.pairs import EdgeSettings

FUNCTIONS = [getattr(core, name) for name in core.__all__ if name.islower()]
NUMBERS = [
    (function, name)
    for function in FUNCTIONS
    for name, parameter in inspect.signature(function).parameters.items()
    if str(parameter.annotation).startswith(("float", "int"))
    and (function, name) != (core.measure_widths, "station_spacing_m")  # it has its own message
]


def test_every_number_that_is_nan_is_refused_by_name():
    assert len(NUMBERS) > 20
    for function, name in NUMBERS:
        with pytest.raises(core.RoadlineError, match=f"^{name} is NaN"):
            function("never opened", **{name: math.nan})


def test_nan_is_found_in_a_range_and_in_settings():
    with pytest.raises(core.RoadlineError, match="value_range is NaN"):
        core.extract_by_regions("never opened", value_range=(0, np.float32("nan")))
    with pytest.raises(core.RoadlineError, match=r"geodesic_settings\.epsilon is NaN"):
        core.link_seeds("never opened", {}, geodesic_settings=GeodesicSettings(epsilon=math.nan))
    with pytest.raises(core.RoadlineError, match=r"edge_settings\.smoothness is NaN"):
        core.measure_widths("never opened", None, edge_settings=EdgeSettings(smoothness=math.nan))
