# Tells mypy that the compiled module exists; Cython checks its types.
from typing import Any

def __getattr__(name: str) -> Any: ...
