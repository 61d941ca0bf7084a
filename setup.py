"""Build the kernels; everything else is declared in pyproject.toml."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

extensions = [
    Extension(
        f"sage_affchab.kernels.{source.stem}",
        [str(source)],
        include_dirs=["cython_src"],
        libraries=["gmp"],
        depends=[str(header) for header in Path("cython_src").glob("*.h")],
        extra_compile_args=["-O2", "-g0"],
    )
    for source in sorted(Path("cython_src").glob("*.pyx"))
]
directives = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True}
setup(ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives))
