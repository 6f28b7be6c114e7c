"""The chain editor: its kernel side, its still picture, and the scripts that draw and move it."""

from .widget import ChainEditor

__all__ = ["ChainEditor"]
