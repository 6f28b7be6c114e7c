"""The lectures' figures, kept here so that the notebooks hold physics and no plotting code."""

from .canvas import plot

__all__ = ["plot"]
