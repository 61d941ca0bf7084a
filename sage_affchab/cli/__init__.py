"""
The ``affchab`` command.

Only :mod:`.solving` imports Sage, and only when there is work for it, so help and usage errors come at once.
"""

from .commands import main

__all__ = ["main"]
