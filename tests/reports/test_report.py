"""`modebench report`: its formats, the baseline, and summaries that cannot be trusted."""
import csv
import html
import io
import json
import random
import re
import subprocess

import pytest
from scipy import stats

from suites import FAILING, experiment, suite, summarise

LABELS = ["</script><b>", "=1+1", "a_b & 50%", "x|y\\z", "[1] *\x1b[31m", "- {#$~^}"]


def run(modebench, out, content, *flags, **keywords):
    return summarise(modebench, content, "--out", out, *flags, **keywords)


@pytest.fixture
def labelled(modebench):
    run(modebench, "out", suite(3, name="@e", kernels=[{"name": "ram", "label": label}
                                                       for label in LABELS]))
    return lambda format: modebench("report", "out", "--format", format).stdout


def test_report_repeats_the_tables_and_the_page(modebench):
    printed = modebench("run", modebench.write("s.json", suite(3, kernels=["ram", "pt"])),
                        "--out", "out").stdout
    page = modebench.folder / "out/report.html"
    written = page.read_text()
    page.unlink()
    assert modebench("report", "out", "--format", "html").stdout == written and not page.exists()
    assert modebench("report", "out/summary.json").stdout == printed
    assert page.read_text() == written
    modebench.refuses("report", "out", "--format", "markdwn", saying="did you mean 'markdown'")
    modebench.refuses("report", "nowhere", saying="nowhere/summary.json: No such file")


def test_csv_has_exact_numbers_and_no_formula(modebench, labelled):
    rows = list(csv.DictReader(io.StringIO(labelled("csv"))))
    results = json.loads((modebench.folder / "out/summary.json").read_text())["results"]
    assert [row["kernel"] for row in rows] == [
        "</script><b>", "'=1+1", "a_b & 50%", "x|y\\z", "[1] * [31m", "'- {#$~^}"]
    for row, result in zip(rows, results, strict=True):
        assert None not in row and None not in row.values() and row["experiment"] == "'@e"
        assert float(row["frequency_error_se"]) == result["frequency_error"]["se"]
        assert row["log_z_error"] == "" and row["call"] in ("best", "tie", "worse")


def test_markdown_cells_read_back_as_the_labels(labelled):
    table, = (part.splitlines() for part in labelled("markdown").split("\n\n") if "ns/eval" in part)
    cells = [re.findall(r"\| ((?:\\.|[^|\\])*) (?=\|)", line) for line in table]
    assert len({len(row) for row in cells}) == 1 and "<" not in labelled("markdown")
    assert [html.unescape(re.sub(r"\\(.)", r"\1", row[0])) for row in cells[2:]] == [
        label.replace("\x1b", " ") for label in LABELS]


def test_latex_escapes_every_special_character(labelled):
    text = labelled("latex")
    assert r"a\_b \& 50\% &" in text and r"\textless{}/script\textgreater{}" in text
    for columns, body in re.findall(r"\\begin{tabular}{(\w+)}\n\\toprule(.*?)\\bottomrule", text,
                                    re.S):
        for row in body.split("\\\\\n")[:-1]:
            bare = re.sub(r"\$\\pm\$|\\[&%$#_{}]", "", row)
            assert bare.count("&") == len(columns) - 1 and not re.search(r"[%$#_~^\x1b]", bare)
            assert bare.count("{") == bare.count("}") and bare.strip()[0] not in "[*"
    assert text.count("\\begin{tabular}") == text.count("\\resizebox") == 3


def test_latex_keeps_greek_letters_and_hyphens(modebench):
    run(modebench, "out", suite(kernels=["ram:label=σ--Ω"]))
    assert r"$\sigma$-{}-{}$\Omega$ &" in modebench("report", "out", "--format", "latex").stdout


def test_a_terminal_gets_no_control_character(labelled):
    assert "\x1b" not in labelled("text") and "</script><b>" in labelled("text")


def tuned(scale, **changes):
    return suite(12, **{"budget": {"evaluations": 20000}, **changes,
                        "kernels": [f"metropolis:scale={scale}", "pt"]})


def test_a_baseline_tells_better_from_worse(modebench):
    run(modebench, "good", tuned(4))
    run(modebench, "bad", tuned(0.1))
    done = modebench("report", "bad", "--baseline", "good", status=1)
    assert re.search(r"metropolis +frequency error +WORSE", done.stdout)
    assert re.search(r"pt +frequency error +no clear change", done.stdout)
    assert "regressions" in done.stderr
    assert "| metropolis | frequency error | better |" in modebench(
        "report", "good", "--baseline", "bad", "--format", "markdown").stdout
    run(modebench, "short", tuned(4, budget={"evaluations": 100}))
    modebench.refuses("report", "short", "--baseline", "good", saying="nothing to compare")


def test_new_failures_are_a_regression(modebench):
    run(modebench, "old", suite(3, kernels=["ram", "pt"]))
    run(modebench, "new", suite(3, kernels=[f"ram:{FAILING}"]), status=1)
    printed = modebench("report", "new", "--baseline", "old", status=1).stdout
    assert re.search("failed replicates +WORSE", printed) and "pt: only in the baseline" in printed


@pytest.mark.slow
def test_another_seed_is_seldom_a_regression(modebench):
    content = {"replicates": 8, "experiments": [
        experiment(name=name, target="lens", truth={"means": [0] * 5, "second_moments": [1e4] * 5},
                   kernels=["metropolis", "ram"], budget={"evaluations": 50}) for name in "ab"]}
    trials = 30
    for seed in range(2 * trials):
        run(modebench, f"s{seed}", content, "--seed", seed)
    alarms = sum(subprocess.run([modebench.program, "report", f"s{n}", "--baseline",
                                 f"s{n + trials}"], cwd=modebench.folder,
                                capture_output=True).returncode for n in range(trials))
    assert stats.binom.sf(alarms - 1, trials, 0.025) > 1e-3


@pytest.mark.parametrize("damage, saying", [
    (lambda s: json.dumps(s)[:-500], ["line 1", "malformed JSON"]),
    (lambda s: "", "empty"),
    (lambda s: s["suite"], "not from a modebench run"),
    (lambda s: {**s, "format": 2, "results": "changed"}, ["format 2", "newer modebench"]),
    (lambda s: {**s, "results": [{**s["results"][0], "n_pi": "3"}]},
     ["damaged", "results[0].n_pi", "expected type object"]),
    (lambda s: {key: s[key] for key in s if key != "results"}, ["damaged", "'results' is missing"]),
    (lambda s: {**s, "verdicts": []}, ["damaged", "experiments[0]"]),
])
def test_a_damaged_or_newer_summary_is_refused(modebench, damage, saying):
    modebench.write("out/summary.json", damage(run(modebench, "out", suite())))
    page = (modebench.folder / "out/report.html").read_bytes()
    modebench.refuses("report", "out", saying=saying)
    assert (modebench.folder / "out/report.html").read_bytes() == page


def places(node):
    for key, value in node.items() if isinstance(node, dict) else list(enumerate(node))[:2]:
        yield node, key
        if isinstance(value, (dict, list)) and key != "runs":
            yield from places(value)


def test_no_change_to_a_summary_crashes_a_report(modebench):
    text = json.dumps(run(modebench, "out", suite(
        3, draws=10, baseline="pt", published={"values": {"pt": {"n_pi": "5"}}}, kernels=[
            "pt", {"name": "ram", "gibbs": [[0], [1]], "sweep": {"scale": [1, 2]}}])))
    chance, statuses = random.Random(6), set()
    for _ in range(150):
        summary = json.loads(text)
        for node, key in chance.sample(list(places(summary)), 2):
            node[key] = chance.choice([None, None, 0, 1e300, "", [], {}, [None], [{}], True])
        modebench.write("summary.json", json.dumps(summary))
        flags = chance.choice([[], ["--format=csv"], ["--format=latex"], ["--baseline=out"]])
        done = subprocess.run([modebench.program, "report", ".", *flags], cwd=modebench.folder,
                              capture_output=True, timeout=60)
        assert done.returncode in (0, 1, 2) and b"Sanitizer" not in done.stderr, done.stderr
        statuses.add(done.returncode)
    assert statuses >= {0, 2}
