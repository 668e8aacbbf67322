"""The sensor network and the lens, their files, and published values."""
import math

import numpy as np
import pytest
from scipy import stats

from conftest import ROOT, without_timing

DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")

HEAD = "mjd,mag_A,magerr_A,mag_B,magerr_B\n"
ROWS = ["0,17.1,0.02,17.5,0.03", "10,17.2,0.02,17.4,0.01", "25,17.15,0.04,17.6,0.02",
        "40,17.0,0.02,17.45,0.02"]
NETWORK = {"sensors": ["a", "b", "c"], "anchors": {"P": [0, 0], "Q": [1, 0.2]}, "range": 0.5,
           "distances": [["a", "P", 0.4], ["b", "a", 0.3], ["Q", "c", 0.6]], "noise": 0.05}


def density(modebench, target, *x):
    return float(modebench("density", "--target", target, "--", *map(repr, x)).stdout)


def log_likelihood(modebench, target, span, delay, offset, mean, phi2, tau):
    prior = (stats.invgamma.logpdf(phi2, 1, scale=2e-7) + stats.invgamma.logpdf(tau, 1)
             + math.log(phi2 * tau / (2 * span * 120 * 60)))
    return density(modebench, target, delay, offset, mean, math.log(phi2), math.log(tau)) - prior


def dense_log_likelihood(a, b, delay, offset, mean, phi2, tau):
    time, magnitude, sd = np.vstack([a, b - np.array([delay, offset, 0])]).T
    covariance = tau * phi2 / 2 * np.exp(-abs(time[:, None] - time) / tau) + np.diag(sd ** 2)
    return stats.multivariate_normal.logpdf(magnitude - mean, cov=covariance)


@pytest.mark.parametrize("delay", [0, 10, -15, 7.3, 40, -40])
def test_the_filter_matches_dense_matrices_with_ties_and_gaps(modebench, delay):
    rows = ROWS + ["10,17.22,0.03,NA,NA", "33,,,17.5,0.02"]
    table = np.genfromtxt(rows, delimiter=",")
    a, b = (part[~np.isnan(part[:, 1])] for part in (table[:, [0, 1, 2]], table[:, [0, 3, 4]]))
    modebench.write("c.csv", HEAD + "\n".join(rows))
    point = delay, 0.35, 17.1, 3e-4, 60
    assert log_likelihood(modebench, "lens:data=c.csv", 40, *point) == pytest.approx(
        dense_log_likelihood(a, b, *point), abs=1e-9)


@needs_data
@pytest.mark.parametrize("point, expected", [
    ((423.2, -0.08, 2.658, 2e-5, 200), 267.224037329),
    ((0, -0.113, 2.658, 1e-4, 200), -10397.894240897),
    ((1115, -0.11, 2.66, 2e-5, 150), 269.995956301),
    ((-1134, -0.25, 2.7, 3e-5, 400), 272.908411596),
    ((1178.939, -0.1, 2.6, 1e-5, 50), -34.987046506)])
def test_q0957_has_its_checked_likelihoods(modebench, point, expected):
    target = f"lens:data={DATA}/q0957usno.csv"
    assert log_likelihood(modebench, target, 1178.939, *point) == pytest.approx(expected, abs=1e-8)


@needs_data
def test_images_picks_a_pair_from_an_rdb_file(modebench):
    table = np.loadtxt(DATA / "trialcurves.rdb", skiprows=2)
    point = 20, -1.0, -10.0, 1e-4, 300
    found = log_likelihood(modebench, f"lens:data={DATA}/trialcurves.rdb,images=[D,b]",
                           np.ptp(table[:, 0]), *point)
    assert found == pytest.approx(
        dense_log_likelihood(table[:, [0, 7, 8]], table[:, [0, 3, 4]], *point), rel=1e-9)


def test_columns_are_found_by_their_headings(modebench):
    modebench.write("plain.csv", HEAD + "\n".join(ROWS))
    cells = [row.split(",") for row in ROWS]
    modebench.write("mixed.txt", "# telescope A B MJD errB errA\n" + "\n".join(
        " ".join(["Euler", a, b, time, eb, ea]) for time, a, ea, b, eb in cells))
    values = [density(modebench, f"lens:data={name}", 3, 0.3, 17, -8, 4)
              for name in ("plain.csv", "mixed.txt")]
    assert values[0] == values[1]


def laid_out(head, row):
    """ROWS under `head`. In `row`, {t} is the time, {a} and {ea} image A, and {n} a count."""
    return head + "\n" + "\n".join(
        row.format(n=n, **dict(zip(("t", "a", "ea", "b", "eb"), line.split(","))))
        for n, line in enumerate(ROWS))


def value_of(modebench, text, options=""):
    return density(modebench, f"lens:data={modebench.write('c.txt', text)}{options}",
                   3, 0.3, 17, -8, 4)


@pytest.mark.parametrize("head, row", [
    ("mjd,mag_B,magerr_B,mag_A,magerr_A", "{t},{b},{eb},{a},{ea}"),
    ("mjd,sky,skyerr,mag_A,magerr_A,mag_B,magerr_B", "{t},20,0.5,{a},{ea},{b},{eb}"),
    ("mjd,A,B,dA,dB", "{t},{a},{b},{ea},{eb}"),
    ("mjd,fwhm,seeing,A,err,B,err", "{t},1.2,0.9,{a},{ea},{b},{eb}"),
    ("mhjd,fwhm,airmass,mag_A,magerr_A_5,mag_B,magerr_B_5", "{t},1.2,1.1,{a},{ea},{b},{eb}"),
    ("id,HJD-2450000,A,errA,B,errB", "{n},{t},{a},{ea},{b},{eb}"),
    ("time,mjd,A,errA,B,errB", "031{n},{t},{a},{ea},{b},{eb}"),
    ("mjd,A,errA,B,errB,u,v,w,x,y,z", "{t},{a},{ea},{b},{eb},Euler,R,ok,yes,no,no"),
    ("0,1,2,3,4", "{t},{a},{ea},{b},{eb}"),
    (",0,1,2,3,4", "{n},{t},{a},{ea},{b},{eb}"),
    ("Light curves of a quasar\nmjd A B errA errB", "{t} {a} {b} {ea} {eb}"),
    ("# mjd A B errA errB\n# d mag mag mag mag", "{t} {a} {b} {ea} {eb}"),
    ("# columns: mjd A B errA errB", "{t} {a} {b} {ea} {eb}"),
    ("# MJD (days) mag A mag B err A err B", "{t} {a} {b} {ea} {eb}"),
    ("# with errors of A and errors of B", "{t} {a} {ea} {b} {eb}"),
    ("mjd A B errA errB", "{t}\t{a}\t{b}\t{ea}\t{eb}"),
    ("|mjd|A|B|errA|errB|\n|double|double|double|double|double|", " {t} {a} {b} {ea} {eb}"),
    ("mjd\tA\terrA\tB\terrB", "{t}\t{a}\t{ea}\t\t{b}\t{eb}"),
    ("mjd\tnote\tA\terrA\tB\terrB", "{t}\t\t{a}\t{ea}\t{b}\t{eb}")])
def test_a_layout_reads_as_the_plain_table(modebench, head, row):
    assert value_of(modebench, laid_out(head, row)) == value_of(modebench, "\n".join(ROWS))


@pytest.mark.parametrize("gap", ["", "#N/A", "...", "---"])
def test_an_indexed_table_without_a_header_may_start_with_a_gap(modebench, gap):
    rows = [f"5,17.3,0.02,{gap},{gap}"] + ROWS
    assert value_of(modebench, "\n".join(f"{n},{row}" for n, row in enumerate(rows))) == value_of(
        modebench, HEAD + "\n".join(ROWS + ["5,17.3,0.02,NA,NA"]))


def test_one_of_several_error_columns_can_be_chosen(modebench):
    text = laid_out("mhjd mag_A magerr_A_1 magerr_A_2 mag_B magerr_B_1 magerr_B_2",
                    "{t} {a} 0.5 {ea} {b} {eb} 0.5")
    assert value_of(modebench, "\n".join(ROWS)) == value_of(
        modebench, text, ",images=[magerr_A_2,B]")
    said = modebench("compare", "--target", "lens:data=c.txt,images=[magerr_A_2,B]",
                     "--kernel", "ram", "--budget", 99).stderr
    assert "magerr_B_1 was used" in said and "magerr_A" not in said.replace("[magerr_A_2", "")


def test_fluxes_get_a_warning(modebench):
    modebench.write("c.csv", HEAD.replace("mag", "flux") + "\n".join(ROWS))
    assert "flux_A was read as a magnitude" in modebench(
        "compare", "--target", "lens:data=c.csv", "--kernel", "ram", "--budget", 99).stderr


@pytest.mark.parametrize("head", ["", HEAD])
@pytest.mark.parametrize("row, column", [
    ("5,l7.1,O.02,l7.5,O.03", 2), ("5,>17.1,x,NA,NA", 2), ("5", 2), ("5;17;0.1;17;0.1", 2),
    ("5,17.1,0.02", 4), ("5,17.1,0.02,17.5,0.03,1", 6), ("#VALUE!,17.1,0.02,17.5,0.03", 1)])
def test_a_bad_first_row_is_no_title_or_comment(modebench, head, row, column):
    modebench.write("c.csv", head + "\n".join([row] + ROWS))
    modebench.refuses("density", "--target", "lens:data=c.csv", 0,
                      saying=f"line {1 + bool(head)}, column {column}")


@pytest.mark.parametrize("row, saying", [
    ("50,17.1,0,17.5,0.03", ["line 3, column 3", "positive"]),
    ("50,17.1,0.02,17.5,-0.03", ["line 3, column 5", "positive"]),
    ("50,17.1,0.02,bright,0.03", ["line 3, column 4", "'bright' is not a number"]),
    ("50,17.1,,17.5,0.03", ["line 3, column 3", "missing"]),
    (",17.1,0.02,17.5,0.03", ["line 3, column 1", "missing"]),
    ("50,99.99,0.02,17.5,0.03", ["line 3, column 2", "NA"]),
    ("50,17.1,0.02,17.5", ["line 3, column 5", "ragged"]),
    ("50,17.1,0.02,17.5,0.03,1", ["line 3, column 6", "ragged"])])
def test_a_bad_row_is_named(modebench, row, saying):
    modebench.write("c.csv", HEAD + "\n".join([ROWS[0], row] + ROWS[1:]))
    modebench.refuses("compare", "--target", "lens:data=c.csv", "--kernel", "ram", "--budget", 99,
                      saying=["c.csv"] + saying)


@pytest.mark.parametrize("text, options, saying", [
    ("", "", "too few rows"), (HEAD + ROWS[0], "", "too few rows"),
    ("1,17,0.1\n2,17,0.1\n3,17,0.1", "", "3 columns"),
    ("0,x,0.02,17.5,0.03\n" + "\n".join(ROWS), "", "line 1, column 2"),
    (laid_out("id,when,A,errA,B,errB", "{n},{t},{a},{ea},{b},{eb}"), "", "holds the time"),
    (laid_out("mjd,image,mag,err,band", "{t},1,{a},{ea},2"), "", "only one image"),
    (HEAD + "\n".join(ROWS), ",images=[A,C]", "the file has A, B")])
def test_a_bad_table_is_refused(modebench, text, options, saying):
    modebench.write("c.csv", text)
    modebench.refuses("density", "--target", "lens:data=c.csv" + options, 0, saying=saying)


def test_no_row_is_dropped_silently(modebench):
    modebench.write("c.csv", "A title\n" + HEAD + "\n".join(ROWS + ["50,NA,NA,NA,NA"]))
    said = modebench("compare", "--target", "lens:data=c.csv", "--kernel", "ram",
                     "--budget", 99).stderr
    assert "line 1" in said and "neither image: 1" in said


def test_the_simulated_pair_has_its_stated_delay(modebench):
    summary = modebench.summary("compare", "--target", "lens", "--kernel", "metropolis:gibbs=true,"
                                "scale=5", "--start", "110,0.3,18,-9,5", "--budget", 2e4)
    mean, square = (summary["results"][0][key][0]["mean"] for key in ("means", "second_moments"))
    assert abs(mean - 120) < 3 * math.sqrt(square - mean ** 2) < 20


def test_a_users_network_has_the_density_of_the_model(modebench):
    modebench.write("n.json", NETWORK)
    places = {"a": (0.3, 0.2), "b": (0.5, -0.1), "c": (1.2, 0.7), **NETWORK["anchors"]}
    seen = {frozenset(row[:2]): row[2] for row in NETWORK["distances"]}
    expected = -sum(x * x + y * y for x, y in map(places.get, "abc")) / 200
    for i, first in enumerate("abc"):
        for second in "abcPQ"[i + 1:]:
            d, y = math.dist(places[first], places[second]), seen.get(frozenset((first, second)))
            chance = math.exp(-d * d / 0.5)
            expected += math.log(chance) - (y - d) ** 2 / 0.005 if y else math.log(1 - chance)
    x = [value for name in "abc" for value in places[name]]
    assert density(modebench, "sensors:file=n.json", *x) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("row, saying", [
    (["a", "z", 0.2], "unknown sensor 'z'"), (["a", "a", 0.2], "to itself"),
    (["a", "b", 0.2], "a second distance"), (["a", "c", -1], "at least 0"), (["a", "c"], "NAME")])
def test_a_bad_distance_is_named(modebench, row, saying):
    modebench.write("n.json", {**NETWORK, "distances": NETWORK["distances"] + [row]})
    modebench.refuses("density", "--target", "sensors:file=n.json", 0,
                      saying=["n.json:", "distances[3]", saying])


@pytest.mark.parametrize("kernel, saying", [
    ("ram:gibbs=[[0,1],[1,2]]", "overlap"), ("ram:gibbs=[[0],[2]]", "miss coordinate 1"),
    ("ram:gibbs=[[1,2],[3]]", "from 0 to 2"), ("ram:gibbs=true", "no blocks of its own"),
    ("pt:gibbs=[[0,1,2]]", "not a single chain"), ("ram:gibbs=[0,1,2]", "each block is a list")])
def test_bad_blocks_are_refused(modebench, kernel, saying):
    modebench.refuses("compare", "--target", "cube", "--kernel", kernel, "--budget", 99,
                      saying=saying)


def test_the_paper_runs_without_its_data_and_repeats(modebench):
    words = "run", "paper", "--budget-scale", 0.001, "--replicates", 5
    said = modebench(*words).stderr
    assert "q0957usno.csv" in said and "10.1080/10618600.2017.1415911" in said
    one = modebench.summary(*words, "--threads", 1, env={"MODEBENCH_SIMD": "scalar"})
    assert [item["experiment"] for item in one["skipped"]] == ["lens", "lens-equal-cost"]
    assert {"kou-a", "cube-11", "sensors", "lens-simulated"} <= {
        result["experiment"] for result in one["results"]}
    assert without_timing(one) == without_timing(modebench.summary(*words, "--threads", 5))


def test_published_values_are_judged_in_standard_errors(modebench):
    values = {"means.0": "4.478", "means.1": "5.1", "second_moments.0": "26", "means.0.sd": 0.5,
              "counters.none": 1}
    suite = {"experiments": [{"target": "kou-a", "budget": {"evaluations": 15000},
                              "kernels": ["exact"], "published": {"values": {"exact": values}}}]}
    rows = modebench.summary("run", modebench.write("s.json", suite))["results"][0]["published"]
    assert [row["agrees"] for row in rows] == [True, False, True, False, None]
    assert "2 of 4 published values agree" in modebench("run", "s.json").stdout
    assert "printed" in modebench("run", "s.json", "--verbose").stdout
    values["accept"] = 1
    modebench.refuses("run", modebench.write("s.json", suite), saying="did you mean 'acceptance'")
