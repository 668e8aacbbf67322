"""report.html, as headless Chromium shows it."""
import json
import re
from xml.etree import ElementTree

import pytest

from browser import DRAW_ALL, Browser
from conftest import BUILD, Command

OF_SCORES = {"ratio", "error", "modes", "frequencies"}
OF_DRAWS = {"scatter", "traces", "autocorrelation", "histograms"}
AWKWARD = ["</script><b>", "=1+1", "a_b & 50%", "a.b[0]", "__proto__", "constructor", "$rows",
           "\"q\" 'r' \\n\\", "<!--<script>", "datum.value", "if"]
SVG = "{http://www.w3.org/2000/svg}"

# `marks` counts what is drawn from data and can be seen; axes and titles have other roles.
FIGURES = """return [...document.querySelectorAll(arguments[0] + ' figure')].map(figure => ({
  name: figure.dataset.figure, state: figure.dataset.state,
  caption: figure.querySelector('figcaption').textContent,
  texts: [...figure.querySelectorAll('svg text')].map(text => text.textContent),
  marks: [...figure.querySelectorAll('.role-mark:not(.mark-text) > *')]
    .filter(mark => mark.getBBox().width + mark.getBBox().height > 0).length,
  colours: [...figure.querySelectorAll('.role-mark:not(.mark-text) > *')]
    .flatMap(mark => [mark.getAttribute('fill'), mark.getAttribute('stroke')]),
  broken: /NaN|undefined|Infinity/.test(figure.innerHTML),
  scale: figure.clientWidth / figure.querySelector('svg')?.getAttribute('width'),
}))"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("downloads"))
    yield browser
    browser.close()


class Page:
    """A run's page, with every figure drawn."""

    def __init__(self, browser, folder, width=1280, draw=True):
        self.browser, self.path = browser, folder / "report.html"
        for log in "browser", "performance":
            browser.driver.get_log(log)
        browser.open(self.path, width)
        if draw:
            browser.run(DRAW_ALL)
            self.figures()

    def texts(self, selector):
        return self.browser.run("return [...document.querySelectorAll(arguments[0])]"
                                ".map(node => node.textContent)", selector)

    def choose(self, figure, name, option):
        self.browser.run("""const select = document.querySelector(arguments[0]);
            select.selectedIndex = [...select.options].findIndex(o => o.text === arguments[1]);
            select.onchange()""", f"[data-figure={figure}] select[name={name}]", option)
        return self.figures()[figure]

    def figures(self, within="#experiment-1"):
        """By name, after checking them and all that the browser has logged."""
        figures = self.browser.run(FIGURES, within)
        assert self.browser.driver.get_log("browser") == []
        events = (json.loads(entry["message"])["message"]
                  for entry in self.browser.driver.get_log("performance"))
        requests = {event["params"]["request"]["url"] for event in events
                    if event["method"] == "Network.requestWillBeSent"}
        assert requests <= {self.path.as_uri(), "about:blank", "data:,"}
        assert self.browser.run("return document.documentElement.scrollWidth <= innerWidth")
        for figure in figures:
            assert figure["state"] == "drawn" and figure["marks"] > 0, figure["name"]
            assert not figure["broken"] and figure["scale"] > 0.9, figure["name"]
        return {figure["name"]: figure for figure in figures}


def experiment(kernels, target="kou-a", evaluations=3000, **more):
    return {"target": target, "budget": {"evaluations": evaluations}, "kernels": kernels, **more}


def run(modebench, *experiments, replicates=6, status=0, **more):
    suite = modebench.write("suite.json", {"replicates": replicates, "experiments": experiments,
                                           **more})
    modebench("run", suite, "--threads", 1, "--out", "run", status=status)
    return modebench.folder / "run"


def rewrite(modebench, change):
    """Writes the page again, from a summary that `change` has edited."""
    path = modebench.folder / "run/summary.json"
    summary = json.loads(path.read_text())
    change(summary)
    path.write_text(json.dumps(summary))
    modebench("report", "run")


def model(modebench, expression, options):
    modebench.write("model.c", "#include <math.h>\ndouble log_density(const double *x, int dim) "
                               f"{{ return {expression}; }}\n")
    return f"./model.c:{options}"


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    """Two experiments, whose kernels come in different orders."""
    modebench = Command(tmp_path_factory.mktemp("contest"))
    folder = run(modebench, experiment(["ram", "pt", "exact"], "cube:dim=3"),
                 experiment(["stretch", "pt", "ram"]))
    if 'id="vega.min.js"' not in (folder / "report.html").read_text():
        pytest.skip("this build has no figures")
    return folder


@pytest.fixture
def show(browser, contest):
    return lambda folder, **keywords: Page(browser, folder, **keywords)


def test_every_figure_is_drawn_and_fits_a_phone(show, contest):
    page = show(contest, width=360)
    for section in "#experiment-1", "#experiment-2":
        assert set(page.figures(section)) == OF_SCORES | OF_DRAWS


def test_verdicts_and_tables_come_first_without_scripts(contest):
    html = (contest / "report.html").read_text()
    words = html[:html.index("<script")]
    assert "default-src 'none'" in words and "unsafe-eval" not in words
    assert words.index("Overall, in 2") < words.index("verdict by") < words.index("ns/eval")
    assert "University of Washington" in words, "Vega's licence"
    summary = json.loads((contest / "summary.json").read_text())
    for number, verdict in enumerate(summary["verdicts"]):
        assert words.count(verdict["statement"]) == 2
        assert f'href="#experiment-{number + 1}"' in words
    assert '"runs"' not in re.search('id="data">(.*?)</script>', html)[1]


@pytest.mark.slow
def test_figures_wait_until_they_are_seen_or_printed(show, browser, contest):
    page = show(contest, draw=False)
    last = "#experiment-2 [data-figure=histograms]"
    assert page.texts(f"{last}[data-state=waiting]")
    browser.run("document.querySelector(arguments[0]).scrollIntoView()", last)
    browser.driver.implicitly_wait(60)
    browser.driver.find_element("css selector", f"{last}[data-state=drawn]")
    assert page.texts("[data-state=waiting]")
    browser.resize(900)
    browser.run("document.querySelector(arguments[0]).scrollIntoView()", last)
    browser.driver.find_element("xpath", "(//figure)[last()]//*[@viewBox][@width < 900]")
    browser.run("addEventListener('afterprint', () => "
                "window.missed = document.querySelectorAll('[data-state=waiting]').length)")
    browser.driver.execute_cdp_cmd("Page.printToPDF", {"pageRanges": "1"})
    assert browser.run("return window.missed") == 0


@pytest.mark.slow
def test_exports_colours_and_choices(show, browser, contest):
    page = show(contest)
    for name, figure in page.figures().items():
        svg = ElementTree.fromstring(browser.export(f"#experiment-1 [data-figure={name}]"))
        assert svg.find(f"{SVG}rect").get("fill") == "white"
        assert [text.text or "" for text in svg.iter(f"{SVG}text")] == figure["texts"]

    ram, pt, stretch = "#0072b2", "#d55e00", "#cc79a7"
    for section, colours in ("#experiment-1", {ram, pt}), ("#experiment-2", {ram, pt, stretch}):
        figures = page.figures(section)
        assert set(figures) == OF_SCORES | OF_DRAWS
        for figure in figures.values():
            assert {ram, pt, stretch} & set(figure["colours"]) == colours
    scatter = page.figures("#experiment-2")["scatter"]["colours"]
    assert [c for c in dict.fromkeys(scatter) if c in (ram, pt, stretch)] == [stretch, pt, ram]

    assert "x3" in page.choose("scatter", "y", "x3")["texts"]
    assert "x2" in page.choose("traces", "coordinate", "x2")["texts"]
    assert "Error of means" in page.choose("error", "error", "error of means")["texts"]


@pytest.mark.slow
def test_labels_stay_text(modebench, show, browser):
    kernels = [{"name": "metropolis", "label": label} for label in AWKWARD]
    swept = {"name": "ram", "label": "<i>", "sweep": {"scale": list(range(1, 5))}}
    folder = run(modebench, experiment(kernels, "cube:dim=3", 600, name=AWKWARD[0]),
                 experiment([swept], evaluations=600, name=AWKWARD[4]), name=AWKWARD[8])
    names, values = [AWKWARD[i] for i in (0, 7, 4)], [AWKWARD[i] for i in (0, 3, 4, 7)]

    def change(summary):
        summary["experiments"][0].update(names=names, warnings=[AWKWARD[0]])
        for result, value in zip(summary["results"][len(AWKWARD):], values):
            result["sweep"]["values"] = {"toString": value}
    rewrite(modebench, change)

    page = show(folder)
    assert page.texts("b, i:not(#guide i)") == []
    assert page.texts("h1") == [AWKWARD[8]]
    assert page.texts(".experiment h2") == [AWKWARD[0], AWKWARD[4]]
    assert AWKWARD[0] in page.texts(".notice li") and set(AWKWARD) <= set(page.texts("td"))
    figures = page.figures()
    assert set(figures) == OF_SCORES | OF_DRAWS
    for figure in figures.values():
        assert set(AWKWARD) <= set(figure["texts"]), figure["name"]
    assert [figures["scatter"]["texts"].count(name) > 1 for name in names] == [True, True, False]
    assert page.choose("traces", "coordinate", names[2])["texts"].count(names[2]) > 1
    assert page.texts("#experiment-1 select[name=x] option") == names
    assert {"<i>", "toString", *values} <= set(page.figures("#experiment-2")["sweep"]["texts"])
    svg = ElementTree.fromstring(browser.export("[data-figure=error]"))
    assert set(AWKWARD) <= {text.text for text in svg.iter(f"{SVG}text")}
    browser.run("document.querySelector('[data-figure=ratio]').scrollIntoView()")
    tips = browser.run("""return [...document.querySelectorAll(
        '#experiment-1 [data-figure=ratio] .mark-symbol > path')].map(mark => {
            mark.dispatchEvent(new PointerEvent('pointermove', {bubbles: true}));
            mark.dispatchEvent(new MouseEvent('mousemove', {bubbles: true}));
            return document.getElementById('vg-tooltip-element').textContent})""")
    assert {tip.rpartition(": ")[0] for tip in tips} == set(AWKWARD)


@pytest.mark.slow
def test_one_replicate(modebench, show):
    figures = show(run(modebench, experiment(["ram", "pt"]), replicates=1)).figures()
    assert set(figures) == OF_SCORES | OF_DRAWS
    assert "too few replicates" in figures["ratio"]["caption"]
    assert "bands" not in figures["error"]["caption"]


@pytest.mark.slow
def test_one_dimension_and_no_truth(modebench, show):
    target = model(modebench, "-x[0] * x[0]", "dim=1,box=[-3,3]")
    page = show(run(modebench, experiment(["ram", "metropolis"], target)))
    assert set(page.figures()) == {"ratio"} | OF_DRAWS - {"scatter"}
    assert "not accuracy" in page.texts(".verdict")[0]


@pytest.mark.slow
@pytest.mark.parametrize("centre, spread", [(1e9, 1e-3), (0, 1e-9)])
def test_extreme_scales_keep_their_ticks_apart(modebench, show, centre, spread):
    target = model(modebench, f"-pow((x[0] - {centre}) / {spread}, 2)",
                   f"dim=1,box=[{centre - 3 * spread},{centre + 3 * spread}]")
    page = show(run(modebench, experiment(["metropolis"], target)))
    ticks = page.texts("[data-figure=histograms] .role-axis-label text")
    assert len(ticks) >= 4 and len(set(ticks)) >= len(ticks) - 1  # both axes may have a 0


@pytest.mark.slow
def test_failed_replicates(modebench, show):
    target = model(modebench, "x[0] > 2.99 ? INFINITY : -x[0] * x[0] / 8", "dim=2,lower=-3,upper=3")
    folder = run(modebench, experiment(["metropolis", "ram"], target, 400), replicates=16, status=1)
    results = json.loads((folder / "summary.json").read_text())["results"]
    assert any(0 < result["failed"] < 16 for result in results)
    page = show(folder)
    assert any("replicates failed" in note for note in page.texts(".note"))
    assert any("failed: " in warning for warning in page.texts(".notice li"))


def test_no_draws_at_all(modebench, show):
    target = model(modebench, "INFINITY", "dim=2,box=[-3,3]")
    page = show(run(modebench, experiment(["metropolis", "ram"], target),
                    experiment(["pt", "tt"], evaluations=2), status=1))
    assert page.texts("figure") == []
    assert sum("nothing to draw" in note for note in page.texts(".note")) == 2
    assert all("No kernel can be ranked" in verdict for verdict in page.texts(".verdict"))


@pytest.mark.slow
def test_thirty_kernels_look_different(modebench, show, browser):
    kernels = [{"name": "metropolis", "scale": 1 + k / 4, "label": f"walk {k}"} for k in range(30)]
    figures = show(run(modebench, experiment(kernels, evaluations=300))).figures()
    assert set(figures) == OF_SCORES | OF_DRAWS
    for figure in figures.values():
        assert {kernel["label"] for kernel in kernels} <= set(figure["texts"])
    looks = browser.run("""return [...document.querySelectorAll(
        '[data-figure=error] .mark-line > path')].map(
            line => line.getAttribute('stroke') + line.getAttribute('stroke-dasharray'))""")
    assert len(set(looks)) == 30


@pytest.mark.slow
def test_a_sweep(modebench, show):
    ram = {"name": "ram", "sweep": {"scale": [1, 3, 7.5]}}
    pt = {"name": "pt", "sweep": {"temperatures": [[1, 8], [1, 4, 16]], "scale": [1, 4]}}
    page = show(run(modebench, experiment([ram, pt, "exact"])))
    figures = page.figures()
    assert {"scale", "7.5", "[1,4,16]", "pt scale=4"} <= set(figures["sweep"]["texts"])
    assert {c for c in figures["ratio"]["colours"] if c} == {"#0072b2", "#d55e00", "#555555"}
    for figure, count in (figures["error"], 1), (page.choose("error", "kernels", "all"), 3):
        assert sum(text.startswith("ram ") for text in figure["texts"]) == count


def test_a_sample_leads_with_its_answer(modebench, show):
    modebench("sample", "--target", "twins:dim=3", "--kernel", "pt", "--budget", 40000,
              "--draws", 2000, "--threads", 1, "--out", "run")
    page = show(modebench.folder / "run")
    assert page.texts(".verdict")[0].startswith("twins: 2 modes")
    assert "mass" in page.texts("table")[0]
    figures = page.figures()
    assert list(figures)[:4] == ["corner", "marginals", "ranks", "traces"]
    for name in list(figures)[:4]:
        assert {"x1", "x2", "x3"} <= set(figures[name]["texts"])
    assert figures["traces"]["texts"].count("chain 4") == 3
    assert "chain 4" in figures["ranks"]["texts"]
    first, second = "#0072b2", "#d55e00"
    for name in "corner", "marginals":
        assert {first, second} <= set(figures[name]["colours"])
        assert first not in page.choose(name, "mode", "2")["colours"]


# The share of the plotted draws that lie within each outline of the one joint panel.
ENCLOSED = """const [xs, ys] = JSON.parse(data.textContent)[0].posteriors[0].modes[0];
const figure = document.querySelector('[data-figure=corner]');
const texts = [...figure.querySelectorAll('text')].filter(text => /^−?\\d/.test(text.textContent));
const scale = (anchor, key) => {
  const [[a, p], [b, q]] = texts.filter(text => text.getAttribute('text-anchor') === anchor).map(
    text => [+text.textContent.replace('−', '-'), text.__data__[key]]);
  return x => p + (q - p) * (x - a) / (b - a);
};
const toX = scale('middle', 'x'), toY = scale('end', 'y');
return [...figure.querySelectorAll('path[fill-opacity="0.22"], path[fill-opacity="0.55"]')].map(
  path => xs.filter((x, i) => path.isPointInFill(
    new DOMPoint(toX(x), toY(ys[i]) - path.__data__.mark.group.y))).length / xs.length)"""


def test_contours_hold_their_shares(modebench, show, browser):
    modebench("sample", "--target", "banana", "--kernel", "exact", "--budget", 3000, "--out", "run")
    show(modebench.folder / "run")
    assert browser.run(ENCLOSED) == pytest.approx([0.95, 0.68], abs=0.02)


@pytest.mark.slow
def test_a_hundred_dimensions_show_those_that_part_the_modes(modebench, show):
    means = [[0] * 100, [0] * 76 + [12] + [0] * 23]
    modebench.write("m.json", {"means": means, "sds": [1, 1]})
    modebench("sample", "--target", "mixture:file=m.json", "--kernel", "exact", "--budget", 1500,
              "--out", "run")
    corner = show(modebench.folder / "run").figures()["corner"]
    assert "x77" in corner["texts"] and "8 of 100" in corner["caption"]
    assert (modebench.folder / "run/report.html").stat().st_size < 5e6


@pytest.mark.slow
def test_the_first_screen_has_a_figure_and_explains_its_words(modebench, show, browser, contest):
    modebench("sample", "--target", "twins:dim=2", "--draws", 1000, "--out", "sample")
    for folder, words in [(contest, ["N_pi is", "ram: repelling-attracting Metropolis"]),
                          (run(modebench, experiment(["ram", "pt"])), ["pt: parallel tempering"]),
                          (modebench.folder / "sample", ["2 modes", "auto: finds the modes"])]:
        show(folder, draw=False)
        browser.driver.implicitly_wait(60)
        assert browser.driver.find_element("css selector", "figure svg").rect["y"] < 550
        seen = browser.run("""return [...document.querySelectorAll('p')].filter(
            p => p.getBoundingClientRect().bottom < 800).map(p => p.textContent).join()""")
        assert all(part in seen for part in words)


@pytest.mark.slow
def test_a_stopped_run_without_its_plots(modebench, show):
    folder = run(modebench, experiment(["ram", "pt"]))
    (folder / "plots.json").unlink()
    rewrite(modebench, lambda summary: summary.update(
        complete=False, skipped=[{"experiment": "lens", "reason": "no <file>"}]))
    page = show(folder)
    assert set(page.figures()) == OF_SCORES
    notices = " ".join(page.texts("p.notice"))
    assert all(part in notices for part in ["Incomplete run", "lens: no <file>", "plots.json"])


def test_a_build_without_the_libraries(modebench, browser):
    modebench.program = BUILD / "tests/modebench-without-figures"
    page = Page(browser, run(modebench, experiment(["ram", "pt"])))
    assert page.texts("script, figure") == [] and page.texts(".verdict") and page.texts("table")
    assert "npm" in page.texts("p.notice")[0]
