"""Redraw the images of pictures.rst: each is the ``picture`` that the examples above it leave behind."""

import re
from pathlib import Path

from sage_affchab._sage import ZZ

# isort: split
from PIL import Image
from sage.repl.preparse import preparse

DOCS = Path(__file__).parent
PAGE = (DOCS / "pictures.rst").read_text(encoding="utf-8")

names = {"Integer": ZZ}
for statement, image in re.findall(r"(?m)^ +sage: (from .*|\w+ = .*)|^\.\. image:: (.*)", PAGE):
    if statement:
        exec(preparse(statement), names)
    else:
        names["picture"].save(str(DOCS / image), dpi=100)
        # A palette makes the file a third of the size.
        Image.open(DOCS / image).convert("RGB").quantize(256).save(DOCS / image, optimize=True)
