"""The lectures' figures and tables, kept here so that the notebooks hold physics and no plotting code."""

from .canvas import plot
from .chains import mode_shapes, profiles, weight_map
from .tables import matrix, table

__all__ = ["matrix", "mode_shapes", "plot", "profiles", "table", "weight_map"]
