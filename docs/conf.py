"""The configuration of the manual."""

from importlib.metadata import version as installed_version

project = "sage-affchab"
author = "The sage-affchab developers"
copyright = author
version = release = installed_version(project)

extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx.ext.viewcode"]
exclude_patterns = ["_build"]
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # Sage's objects are all `Any`; the INPUT blocks say more

# As in Sage's manual, single backquotes are mathematics, and its macros are defined.
default_role = "math"
_macros = {2 * letter: rf"\mathbf{{{letter}}}" for letter in "NZQRC"} | {"GF": [r"\mathbf{F}_{#1}", 1]}
mathjax3_config = {"tex": {"macros": _macros}}

highlight_language = "python"
html_theme_options = {"description": "S-integral points by the Affine Chabauty method", "page_width": "1100px"}
