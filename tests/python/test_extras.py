"""The extras that messages name are those of pyproject.toml."""
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


def test_each_library_has_an_extra_that_brings_it(modebench):
    modebench.env["MODEBENCH_PYTHON"] = "./none"
    listing = " ".join(modebench("list", "kernels").stdout.split())
    advice = re.search(r"modebench\[(.*?)\].* conda-forge (.*?zeus-mcmc)", listing)
    extras, packages = advice.groups()
    brought = [package for extra in extras.split(",") for package in EXTRAS[extra]]
    # They have the same names on PyPI as on conda-forge.
    assert brought == [word for word in packages.split() if not word.startswith("python=")]
    assert set(EXTRAS["samplers"]) == set(brought) - {"pymultinest"}


def test_the_package_names_extras_that_exist():
    named = {extra for path in (ROOT / "python/modebench").glob("*.py")
             for extra in re.findall(r"modebench\[(\w+)\]", path.read_text())}
    assert named and named <= set(EXTRAS)
