"""The extras of pyproject.toml bring what the command asks for."""
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


def test_each_library_has_an_extra_that_brings_it(modebench):
    modebench.env["MODEBENCH_PYTHON"] = "./none"
    listing = modebench("list", "kernels").stdout.partition("Libraries, as kernels")[2]
    libraries = re.findall(r"^ +(\w+) .* no$", listing, re.MULTILINE)
    packages = re.search(r"conda-forge (.*) \(pip", " ".join(listing.split()))[1].split()
    brought = [package for library in libraries for package in EXTRAS[library]]
    assert brought == [word for word in packages if not word.startswith("python=")]
    assert set(EXTRAS["samplers"]) == set(brought) - {"pymultinest"}
