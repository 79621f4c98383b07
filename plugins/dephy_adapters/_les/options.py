"""The options that mean the same for every large-eddy model."""

from pathlib import Path

import dephy
from dephy_adapters._common.roughness import Z0

LEVELS = (8, 4096)
"""The fewest and the most levels."""
COLUMNS = (4, 65536)
SPACING = (0.01, 1e5)

OPTIONS = (
    dephy.Option("nx", int, "columns from west to east; 64 if not given", bounds=COLUMNS),
    dephy.Option("ny", int, "columns from south to north; nx if not given", bounds=COLUMNS),
    dephy.Option("dx", float, "their width in m; it suits the depth if not given", bounds=SPACING),
    dephy.Option("dy", float, "their length in m; dx if not given", bounds=SPACING),
    dephy.Option("nz", int, "number of levels", bounds=LEVELS),
    dephy.Option("dz", float, "thickness of the lowest layer in m", bounds=SPACING),
    dephy.Option("top", float, "height of the domain in m", bounds=(1, 2e5)),
    dephy.Option(
        "stretch", float, "each layer's thickness over that of the one below", bounds=(1, 1.2)
    ),
    dephy.Option("levels", Path, "heights in m of the cell centres, or of the faces from 0"),
    dephy.Option("hours", float, "length of the run, to shorten it", bounds=(0.001, 1e6)),
    Z0,
    dephy.Option(
        "nudging",
        str,
        "whose nudging rate is kept, where the case has several",
        choices=("temperature", "humidity", "wind"),
    ),
    dephy.Option(
        "wind_subsidence", bool, "let the vertical velocity advect the wind too", default=False
    ),
)
