"""report --figures"""
import re
import shutil
import struct
from xml.etree import ElementTree

import pytest

from conftest import BUILD, Command
from monte_carlo import model
from suites import experiment

NAMES = ["</svg><b>&", "$x_{1}$ \\", "constructor"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    modebench = Command(tmp_path_factory.mktemp("figures"))
    target = model(modebench, "return -pow(fabs(x[0]) - 4, 2) - x[1] * x[1] - x[2] * x[2];",
                   dim=3, box=[-8, 8], names=NAMES)
    modebench.write("s.json", {"replicates": 3, "experiments": [
        {"name": "../up", "target": target, "kernels": ["auto"], "budget": {"ess": 600},
         "draws": 600},
        experiment(name="up", kernels=[{"name": "ram", "label": "bell\a"}, "pt"])]})
    modebench("run", "s.json", "--out", "run")
    if 'id="vega.min.js"' not in (modebench.folder / "run/report.html").read_text():
        pytest.skip("this build has no figures")
    return modebench


def files(modebench, kind):
    folder = modebench.folder / "run/figures"
    shutil.rmtree(folder, ignore_errors=True)
    assert f"figures/*.{kind}" in modebench("report", "run", "--figures", kind).stderr
    found = {path.stem: path.read_bytes() for path in folder.glob(f"*.{kind}")}
    captions = (folder / "captions.txt").read_text().splitlines()
    assert {line.partition(":")[0] for line in captions} == {f"{stem}.{kind}" for stem in found}
    assert len(list(folder.iterdir())) == len(found) + 1
    return found


def test_every_figure_as_svg_with_names_as_text(run):
    found = files(run, "svg")
    assert {"all-overview", "up-corner", "up-marginals", "up-ranks", "up-ratio", "up-scatter",
            "up-error-frequency-error", "up-traces-x2", "up-frequencies"} <= set(found)
    texts = {stem: [text.text for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]
             for stem, svg in found.items()}
    for stem in "up-corner", "up-marginals", "up-ranks":
        assert list(dict.fromkeys(text for text in texts[stem] if text in NAMES)) == NAMES
    assert "bell\ufffd" in texts["up-ratio"]
    for stem, svg in found.items():
        assert 200 < float(ElementTree.fromstring(svg).get("width")) < 740, stem
        assert not re.search(b"NaN|undefined", svg), stem


@pytest.mark.slow
def test_pdf_and_png(run, modebench):
    modebench("run", run.folder / "s.json", "--only", "../up", "--out", "run")
    pdf = files(modebench, "pdf")["up-corner"]
    assert pdf.startswith(b"%PDF") and b"/FontFile" in pdf and b"/Subtype /Image" not in pdf
    png = files(modebench, "png")["up-corner"]
    assert png.startswith(b"\x89PNG") and struct.unpack(">I", png[16:20])[0] > 1800


def test_what_is_missing_is_named(run, tmp_path):
    run.refuses("report", "run", "--figures", "jpg", saying=["jpg", "pdf"])
    words, node = ("report", "run", "--figures", "pdf"), shutil.which("node")
    assert "needs Node.js" in run(*words, status=1, env={"PATH": ""}).stderr
    assert "needs rsvg-convert" in run(*words, status=1,
                                       env={"PATH": str(tmp_path), "MODEBENCH_NODE": node}).stderr
    bare = Command(run.folder)
    bare.program = BUILD / "tests/modebench-without-figures"
    assert "without Vega-Lite" in bare(*words, status=1).stderr
