"""The package as a notebook's user meets it."""
import io
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from conftest import ROOT
from python_package import ENVIRONMENT, PLANE, import_package, normal

mb, pytestmark = import_package()
os.environ["MPLBACKEND"] = "agg"
NAMES = ["$a", "_b <i>"]


def mirrored(x):
    return np.logaddexp(normal(x * [-1, 1] - [3, 0]) + np.log(3), normal(x - [3, 0]))


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    return mb.sample(mirrored, dim=2, box=(-8, 8), vectorized=True, names=NAMES, draws=2000,
                     out=folder), folder


@pytest.mark.slow
def test_the_example_runs_in_a_real_kernel(tmp_path, monkeypatch):
    import nbclient
    import nbformat
    monkeypatch.delenv("MPLBACKEND")
    for name in "IPYTHONDIR", "JUPYTER_RUNTIME_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    client = nbclient.NotebookClient(notebook, timeout=200,
                                     resources={"metadata": {"path": str(tmp_path)}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    client.execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    html = " ".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert '<progress value="1.000">' in html and "2 modes, and log Z" in html
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    assert not [output for output in outputs if output.get("name") == "stderr"]


def test_modes_and_log_z(fit):
    result, _ = fit
    heavy, light = result.modes
    assert result.modes == result.summary["results"][0]["posterior"]["modes"]
    assert abs(heavy.mass - 0.75) < 4.5 * heavy["mass_se"] and result.ess >= 2000
    assert abs(result.log_z - np.log(8 * np.pi)) < 4.5 * result.log_z_se
    assert result.draws[result.labels == 1].mean(axis=0) == pytest.approx(light.location)
    other = mb.compare("kou-a", "ram", 100)
    assert (other.modes, other.log_z, other.labels) == ([], None, None)


def test_html_keeps_names_as_text(fit):
    table = ElementTree.fromstring(f"<div>{fit[0]._repr_html_()}</div>")
    assert [cell.text for cell in table.iter("th")] == ["mode", "mass", *NAMES]


def texts_of(figure):
    from matplotlib import pyplot
    svg = io.BytesIO()
    with pyplot.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    pyplot.close(figure)
    return [node.text for node in ElementTree.fromstring(svg.getvalue()).iter()
            if node.tag.endswith("text")]


def test_a_corner_plot_whose_contours_hold_their_shares(fit):
    from matplotlib.path import Path
    result, _ = fit
    figure = result.plot(mode=0)
    lines = [own for own in figure.axes[1].collections if own.get_linewidth()[0] == 0.7]
    points = result.draws[result.labels == 0]
    assert [sum(Path(ring).contains_points(points) for path in line.get_paths()
                for ring in path.to_polygons()).mean() for line in lines] == pytest.approx(
        [0.95, 0.68], abs=0.02)
    texts = texts_of(result.plot())
    assert set(NAMES) <= set(texts) and sum(text.startswith("mode ") for text in texts) == 2
    assert len(result.plot(NAMES[1]).axes) == 1
    with pytest.raises(mb.Error, match="from 0 to 1"):
        result.plot(mode=2)


@pytest.mark.parametrize("target, words", [("kou-a", "Frequency error"), ("lens", "Mean disag")])
def test_a_comparison_plots_its_verdict(target, words):
    texts = texts_of(mb.compare(target, ["de:label=_$", "pt"], 3000, replicates=4).plot())
    for start in "pt", "_$", words:
        assert any(text.startswith(start) for text in texts)


@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-8-sig", "\r\n"),
                                               ("utf-16", "\r")])
def test_load(fit, tmp_path, encoding, newline):
    result, folder = fit
    for path in [folder / "summary.json", folder / "modes.txt", *folder.glob("*.csv")]:
        (tmp_path / path.name).write_text(path.read_text(), encoding, newline=newline)
    loaded = mb.load(tmp_path)
    assert loaded.summary == result.summary and repr(loaded) == repr(result)
    assert np.array_equal(loaded.draws, result.draws)
    assert np.array_equal(loaded.labels, result.labels)
    for chain, rows in enumerate(np.dstack([result.log_densities, result.draws[..., ::-1]])):
        np.savetxt(tmp_path / f"chain-{chain + 1}.csv", rows, delimiter=";", header="a;b;c",
                   comments="")
    with pytest.raises(mb.Error, match="column 2 is not"):
        mb.load(tmp_path)
    (tmp_path / "chain-2.csv").write_text("lp__,a,b\n1,2,3\n")
    with pytest.raises(mb.Error, match="chain-2.csv: it has changed"):
        mb.load(tmp_path)
    (tmp_path / "summary.json").write_text("{}")
    with pytest.raises(mb.Error, match="summary.json: it has no valid 'format'"):
        mb.load(tmp_path)


def test_load_of_a_released_folder_and_of_none():
    released = ROOT / "tests/compatibility/release-1"
    assert mb.load(released / "whole").summary == json.loads(
        (released / "whole/summary.json").read_text())
    with pytest.raises(mb.Error, match="has not ended"):
        mb.load(released / "killed")
    with pytest.raises(mb.Error, match="No such file"):
        mb.load(released / "nothing")


@pytest.mark.parametrize("progress, shown", [(True, True), (None, False), (False, False)])
def test_a_bar_off_a_terminal_only_if_asked(capsys, progress, shown):
    mb.compare("kou-a", "ram", 100, progress=progress)
    assert ("####] 100%" in capsys.readouterr().err) == shown


def test_a_bar_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    mb.compare("kou-a", "ram", 100)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("theirs, ours", [
    ("pool", "processes"), ("nwalkers", "chains"), ("nlive", "ess"), ("nsteps", "budget")])
def test_the_keywords_of_others(theirs, ours):
    with pytest.raises(TypeError, match=f"no keyword {theirs}: use {ours}"):
        mb.sample(normal, **PLANE, **{theirs: 4})


ARVIZ = """
import sys, arviz, arviz_base, modebench, numpy as np
result = modebench.sample(lambda b, chain: -((b[0] ** 2 - 9) ** 2 + chain ** 2), draws=1000,
                          priors={"b[2]": "normal(0, 3)", "chain": "normal(0, 1)"})
for library in arviz, arviz_base:  # the second is what ArviZ 1 converts with
    sys.modules["arviz"] = library
    arviz_base.__version__ = "1.0"
    data = result.to_inference_data()
    assert np.array_equal(data.posterior["b"], result["b"]) and result["b"].shape == (4, 1000, 2)
    assert np.array_equal(data.posterior["chain_"], result["chain"])
    assert np.array_equal(data.sample_stats["mode"], result.labels)
    assert data.posterior.attrs["log_z"] == result.log_z
sys.modules["arviz"] = arviz
print(*arviz.summary(result.to_inference_data()).index)
"""


@pytest.mark.peers
def test_arviz():
    done = subprocess.run([os.environ["MODEBENCH_PEERS_PYTHON"], "-c", ARVIZ], text=True,
                          env={**os.environ, **ENVIRONMENT}, capture_output=True)
    assert done.stdout.split() == ["b[0]", "b[1]", "chain_"], done.stderr
