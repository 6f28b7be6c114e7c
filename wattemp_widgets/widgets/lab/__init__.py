"""The lab: the editor and the views put together, with its tools, history and files."""

from .widget import ChainLab

__all__ = ["ChainLab"]
