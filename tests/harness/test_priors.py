"""A likelihood with a priors file: right for every distribution and kernel, in its own terms."""
import functools
import json
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from conftest import ROOT
from monte_carlo import LIMIT, assert_centred, assert_log_z, column, draws_of, few_or_many, run_one
from suites import suite, summarise

RARE = 2 * stats.norm.sf(LIMIT)
KERNELS = ["metropolis", "ram", "pt", "tt", "ee", "independence", "am", "de", "stretch", "nrpt",
           "smc", "auto"]


def likelihood(modebench, priors, body="return 0;", **options):
    source = f"#include <math.h>\ndouble log_likelihood(const double *x, int dim) {{ {body} }}\n"
    return {"name": modebench.write("m.c", source), "priors": modebench.write("m.priors", priors),
            **options}


def spec(modebench, priors, body="return 0;"):
    likelihood(modebench, priors, body)
    return "m.c:priors=m.priors"


def truncated(distribution, low, high):
    return lambda x: ((distribution.sf(low) - distribution.sf(x))
                      / (distribution.sf(low) - distribution.sf(high)))


def ordered(cdf, count):
    return [lambda x, k=k: stats.beta.cdf(cdf(x), k + 1, count - k) for k in range(count)]


# Each prior, with the distribution function of each of its values.
PRIORS = {
    "uniform(-3, 5)": stats.uniform(-3, 8).cdf,
    "uniform(-3, 5) T[0, ]": stats.uniform(0, 5).cdf,
    "loguniform(1.25, 1e4)": stats.loguniform(1.25, 1e4).cdf,
    "shifted_loguniform(0, 99, 1)": stats.loguniform(1, 100, loc=-1).cdf,
    "angle(-180, 180)": stats.uniform(-180, 360).cdf,
    "normal(2459000.5, 1e-3)": stats.norm(2459000.5, 1e-3).cdf,
    "normal(1, 2) T[0, ]": truncated(stats.norm(1, 2), 0, np.inf),
    "normal(0, 1) T[12, 13]": truncated(stats.norm, 12, 13),
    "lognormal(1, 2)": stats.lognorm(2, scale=math.e).cdf,
    "lognormal(0, 1) T[, 0.5]": truncated(stats.lognorm(1), 0, 0.5),
    "student_t(3, 1, 2)": stats.t(3, 1, 2).cdf,
    "student_t(40, 0, 1) T[5, ]": truncated(stats.t(40), 5, np.inf),
    "cauchy(1, 5)": stats.cauchy(1, 5).cdf,
    "cauchy(0, 5) T[, 1]": truncated(stats.cauchy(0, 5), -np.inf, 1),
    "exponential(4)": stats.expon(scale=0.25).cdf,
    "exponential(4) T[1, 2]": truncated(stats.expon(scale=0.25), 1, 2),
    "rayleigh(2)": stats.rayleigh(scale=2).cdf,
    "rayleigh(0.5) T[0, 1]": truncated(stats.rayleigh(scale=0.5), 0, 1),
    "gamma(0.1, 3)": stats.gamma(0.1, scale=1 / 3).cdf,
    "gamma(5, 2) T[3, ]": truncated(stats.gamma(5, scale=0.5), 3, np.inf),
    "inv_gamma(3, 20)": stats.invgamma(3, scale=20).cdf,
    "inv_gamma(1, 1) T[, 2]": truncated(stats.invgamma(1), 0, 2),
    "beta(0.5, 3)": stats.beta(0.5, 3).cdf,
    "beta(2, 5) T[0.3, 0.9]": truncated(stats.beta(2, 5), 0.3, 0.9),
    "sine": lambda x: (1 - np.cos(x)) / 2,
    "sine(0, pi/2)": lambda x: 1 - np.cos(x),
    "cosine": lambda x: (1 + np.sin(x)) / 2,
    "cosine T[0, 1]": lambda x: np.sin(x) / math.sin(1),
    "ordered uniform(0, 2)": ordered(stats.uniform(0, 2).cdf, 4),
    "ordered loguniform(1, 100)": ordered(stats.loguniform(1, 100).cdf, 2),
    "ordered normal(20, 10)": ordered(stats.norm(20, 10).cdf, 3),
    "ordered gamma(2, 1) T[1, ]": ordered(truncated(stats.gamma(2), 1, np.inf), 3),
    "dirichlet(1, 1, 1)": [stats.beta(1, 2).cdf] * 3,
    "dirichlet(0.3, 2, 5, 1)": [stats.beta(a, 8.3 - a).cdf for a in (0.3, 2, 5, 1)],
}
GROUPS = [list(PRIORS)[at:at + 4] for at in range(0, 28, 4)] + [
    list(PRIORS)[at:at + 2] for at in range(28, len(PRIORS), 2)]


def flat_draws(modebench, priors, kernel, budget):
    """So few of so many that they are as good as independent. Gives the result too."""
    sizes = [len(PRIORS[prior]) if isinstance(PRIORS[prior], list) else 1 for prior in priors]
    text = "".join(f"p{i}[{n}] ~ {prior}\n" for i, (prior, n) in enumerate(zip(priors, sizes)))
    result, _ = run_one(modebench, likelihood(modebench, text), kernel, budget, 8, "--out", kernel,
                        draws=400)
    return np.concatenate([draws_of(modebench.folder / kernel, chain + 1)[:, 1:]
                           for chain in range(8)]), result


@pytest.mark.parametrize("priors", [
    pytest.param(group, marks=pytest.mark.slow) if at % 3 else group
    for at, group in enumerate(GROUPS)], ids=lambda group: group[0])
def test_a_flat_likelihood_gives_the_prior(modebench, priors):
    functions = [cdf for prior in priors for cdf in np.ravel(PRIORS[prior])]
    for kernel, budget in ("independence", 1000), ("auto", 30000):
        draws, result = flat_draws(modebench, priors, kernel, budget)
        for values, cdf in zip(draws.T, functions, strict=True):
            assert stats.kstest(values, cdf).pvalue > RARE, kernel
    assert_log_z(result, {"log_z": 0}, within=0.01)


def test_that_test_of_fit_fails_on_a_wrong_distribution(modebench):
    draws, _ = flat_draws(modebench, ["student_t(3, 1, 2)", "ordered normal(20, 10)"], "auto",
                          30000)
    assert stats.kstest(draws[:, 0], stats.norm(1, 2).cdf).pvalue < RARE
    assert stats.kstest(draws[:, 2], stats.norm(20, 10).cdf).pvalue < RARE


# A normal mean, a Poisson rate, and a direction that lies across the seam.
CONJUGATE = "mu ~ normal(1, 2)\nnought = 0\nrate ~ gamma(2, 1)\nphase ~ angle(0, 2*pi)\n"
CONJUGATE_BODY = "return -pow(x[0] - 4, 2) / 2 + x[1] + 5 * log(x[2]) - x[2] + 4 * cos(x[3] - 0.1);"
CONJUGATE_TRUTH = {
    "means": [3.4, 0, 3.5, 0.1], "variances": [0.8, 0, 1.75, 2 - 2 * special.i1(4) / special.i0(4)],
    "log_z": -0.9 - math.log(5) / 2 + math.log(720 / 2 ** 7) + math.log(special.i0(4))}


@pytest.mark.parametrize("kernel", KERNELS + ["ram:gibbs=[[0],[1,2]]", "tt:gibbs=[[0,2],[1]]",
                                              "metropolis:adapt=once,pilot=[[3,3,6]]"])
@pytest.mark.parametrize("replicates", few_or_many(3, 16))
def test_every_kernel_is_right_under_priors(modebench, kernel, replicates):
    result, truth = run_one(modebench, likelihood(modebench, CONJUGATE, CONJUGATE_BODY), kernel,
                            40000, replicates, truth=CONJUGATE_TRUTH)
    variances = np.array(truth["variances"])
    assert_centred(column(result, "means"), truth["means"], np.sqrt(variances / 100))
    assert_centred(column(result, "variances"), variances, variances * np.sqrt(5 / 100))
    assert column(result, "mean_error").max() < LIMIT / math.sqrt(100)
    if kernel != "smc":  # which has no draws before its end
        assert result["curve"]["mean_error"][-2]["mean"] < 3 * result["mean_error"]["mean"]
    if "log_z" in result["estimates"]:
        assert_log_z(result, truth, within=0.08)


@pytest.mark.parametrize("kernel", ["pt:temperatures=[1,1e6]", "nrpt", "tt:temperatures=1e6"])
def test_tempering_leaves_the_prior_whole(modebench, kernel):
    """Under a flat likelihood every rung is the same, so nothing that they exchange is refused."""
    result, _ = run_one(modebench, likelihood(modebench, "a[3] ~ normal(0, 1)"), kernel, 20000, 2)
    if kernel == "nrpt":
        assert result["estimates"]["barrier"]["mean"] < 1e-3
    elif kernel.startswith("pt"):
        assert result["counters"]["swaps"]["mean"] == result["counters"]["swap_proposals"]["mean"]
    else:
        assert result["acceptance"]["mean"] > 0.3


@functools.cache
def moment_about(distribution, place, power):
    return integrate.quad(lambda x: x ** power * math.exp(
        distribution.logpdf(x) - distribution.logpdf(place) - (x - place) ** 2 / 0.02),
        place - 2, place + 2)[0]


@pytest.mark.parametrize("kernel", ["metropolis", "ram", "pt", "am", "de", "nrpt", "smc", "auto"])
@pytest.mark.parametrize("prior, distribution, place", [
    ("normal(0, 1)", stats.norm, -20),
    pytest.param("normal(0, 1) T[0, ]", stats.halfnorm, 20, marks=pytest.mark.slow),
    pytest.param("exponential(1)", stats.expon, 21, marks=pytest.mark.slow)])
def test_a_likelihood_20_sds_away_is_reached(modebench, kernel, prior, distribution, place):
    moment = functools.partial(moment_about, distribution, place)
    target = likelihood(modebench, f"x ~ {prior}", f"return -pow(x[0] - {place}, 2) / 0.02;")
    result, _ = run_one(modebench, target, kernel, 40000, 8)
    assert_centred(column(result, "means"), moment(1) / moment(0), within=0.1 / math.sqrt(50))
    if kernel == "smc" and prior == "normal(0, 1)":  # where its log Z is off by over 1
        assert all(run["warnings"] for run in result["runs"])
    if kernel == "auto":
        assert_log_z(result, {"log_z": math.log(moment(0)) + distribution.logpdf(place)}, 0.01)


ANGLE = str(ROOT / "tests/cases/angle.c")


@pytest.mark.parametrize("options",
                         ["priors=a.priors", "dim=1,lower=0,upper=6.283185307,periodic=[0]"])
def test_an_angle_has_one_mode_across_its_seam(modebench, options):
    modebench.write("a.priors", "direction ~ angle(0, 2*pi)")
    summary = modebench.summary("sample", "--target", f"{ANGLE}:{options},modes=[[0.05],[3.2]]",
                                "--budget", 20000, "--chains", 8, "--out", "run")
    result, = summary["results"]
    figures = result["diagnostics"]["parameters"][1]
    assert abs(figures["mean"] - 0.05) < LIMIT * figures["mcse_mean"] < 0.01
    squares, _ = integrate.quad(lambda x: x * x * math.exp(25 * math.cos(x)), -math.pi, math.pi)
    variance = squares / (2 * math.pi * special.i0(25))
    assert figures["sd"] == pytest.approx(math.sqrt(variance), rel=0.02) and figures["q5"] < 0
    assert result["estimates"]["efficiency"]["mean"] > 0.9 and not result["warnings"]
    assert result["mode_frequencies"][0]["mean"] == pytest.approx(1, abs=1e-9)
    draws = draws_of(modebench.folder / "run")[:, 1]
    assert 0 <= draws.min() < 0.01 and 6.28 < draws.max() < 2 * math.pi
    plotted = json.loads((modebench.folder / "run/plots.json").read_text())["chains"][0]
    assert np.ptp(plotted["coordinates"][0]) < 2


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["metropolis:scale=0.3", "ram:scale=0.3", "pt:scale=0.3", "am",
                                    "tt:scales=0.3", "de", "stretch"])
def test_chains_cross_the_seam_and_their_means_gather_there(modebench, kernel):
    target = likelihood(modebench, "a ~ angle(0, 360)" if "scale" not in kernel else "a ~ angle",
                        "return 25 * cos(x[0]%s);" % ("" if "scale" in kernel else " * M_PI / 180"))
    result, _ = run_one(modebench, target, kernel, 20000, 16)
    means, unit = column(result, "means"), 1 if "scale" in kernel else 180 / math.pi
    means -= 2 * math.pi * unit * (means.mean() > unit)
    assert_centred(means, 0, within=0.2 * unit / math.sqrt(100))
    assert result["mean_disagreement"]["mean"] < 0.1


def test_a_uniform_angle_is_no_disagreement(modebench):
    result, _ = run_one(modebench, likelihood(modebench, "a ~ angle\nb = 1"), "independence", 3000,
                        200)
    assert result["mean_disagreement"]["mean"] < 2 / math.sqrt(2000)
    assert result["ess"]["coordinates"]["size"] == pytest.approx(2000, rel=LIMIT / math.sqrt(200))


EXAMPLE = """period ~ loguniform(1.25, 1e4)
offset = 0.5
mu[2] ~ ordered normal(20, 10) T[0, ]
w[3] ~ dirichlet(1, 2, 3)
"""


def example_density(x):
    return (stats.loguniform.logpdf(x[0], 1.25, 1e4) + stats.norm.logpdf(x[2:4], 20, 10).sum()
            + math.log(2 / stats.norm.cdf(2) ** 2) + stats.dirichlet.logpdf(x[4:], [1, 2, 3])
            - x[1] * x[2])


def test_density_draws_and_starts_are_in_the_models_own_parameters(modebench):
    target, point = spec(modebench, EXAMPLE, "return -x[1] * x[2];"), [9, .5, 3, 30, .2, .3, .5]
    for given in point, point[:1] + point[2:]:
        printed = modebench("density", "--target", target, "--", *given).stdout
        assert float(printed) == pytest.approx(example_density(np.array(point)), abs=1e-11)
    assert modebench("density", "--target", target, "--", 9, 30, 3, .2, .3, .5).stdout == "-inf\n"
    summary = modebench.summary("sample", "--target", target, "--kernel", "metropolis:scale=1e-12",
                                "--budget", 99, "--start", "9,3,30,0.2,0.3,0.5", "--out", "run")
    assert summary["experiments"][0]["names"] == ["period", "offset", "mu[1]", "mu[2]", "w[1]",
                                                  "w[2]", "w[3]"]
    assert draws_of(modebench.folder / "run")[-1, 1:] == pytest.approx(point)
    result, = modebench.summary("sample", "--target", target, "--budget", 30000,
                                "--out", "all")["results"]
    assert not result["warnings"]
    for row in draws_of(modebench.folder / "all")[::500]:
        assert row[0] == pytest.approx(example_density(row[1:]), abs=1e-9)


@pytest.mark.parametrize("start, saying", [
    ("0.5,3,30,.2,.3,.5", "period = 0.5 is outside its prior"),
    ("9,30,3,.2,.3,.5", "mu is ordered"),
    ("9,3,30,.2,.3,.6", "sum to 1"), ("9,7,3,30,.2,.3,.5", "offset is fixed at 0.5"),
    ("9,3", "7 numbers")])
def test_a_start_outside_the_prior(modebench, start, saying):
    modebench.refuses("sample", "--target", spec(modebench, EXAMPLE), "--budget", 99, "--start",
                      start, saying=saying)


def test_a_floor_and_a_nan_are_seen_through_the_prior(modebench):
    target = likelihood(modebench, "a ~ normal(100, 1)",
                        "return x[0] < 99 ? -1e10 : x[0] > 102 ? NAN : 0;")
    result, _ = run_one(modebench, target, "independence", 3000, 1)
    assert result["runs"][0]["floor_evaluations"] > 0 and result["runs"][0]["nan_example"][0] > 102


@pytest.mark.parametrize("text, place, cause", [
    ("a ~ normal(0, 1)\n  b ~ nromal(0, 1)", "line 2, column 7", "did you mean 'normal'?"),
    ("σ ~ normal(0)", "line 1, column 5", "normal takes 2 arguments (mean, sd), not 1"),
    ("a ~ normal(0,5, 1,5)", "column 5", "not 4"),
    ("w[3] ~ dirichlet(1, 1)", "column 8", "takes 3 arguments here"),
    ("a ~ normal(0, 1) T[2, 1]", "column 18", "the truncation is empty"),
    ("a ~ beta(2, 2) T[1, 2]", "column 16", "the truncation is empty"),
    ("a ~ normal(0, 1) T[50, ]", "column 18", "next to no mass"),
    ("a ~ sine\n\na[2] ~ sine", "line 3, column 1", "'a' is repeated: it is on line 1"),
    ("a ~ normal(0, -1)", "column 5", "must be positive"),
    ("a ~ uniform(0, inf)", "column 5", "must be proper"),
    ("a ~ loguniform(-3, 3)", "column 5", "values, not logs"),
    ("a ~ sine(0, 180)", "column 5", "in radians"),
    ("a ~ gamma(1e6, 1)", "column 5", "past the limits"),
    ("a ~ normal(0, 1)\nb ~ normal(a, 1)", "line 2, column 12", "cannot depend on the parameter"),
    ("a ~ normal(loc=0, 1)", "column 12", "go by place"),
    ("a = normal(0, 1)", "column 5", "follows ~, not ="),
    ("a ~ ordered angle", "column 13", "have no order"),
    ("My priors\na ~ sine", "line 1, column 4", "a comment starts with #"),
    ("a ~ normal(0, 1", "column 16", "the line ends"),
    ("a[1001] ~ sine", "column 3", "limit of 1000 values"),
    ("a = " + "(" * 99, "line 1", "limit of 32"),
    ("a" * 201 + " ~ sine", "column 1", "longer than the limit"),
    ("# nothing\na = 1", "", "no parameter to sample"),
    ("#" * (2 ** 20 + 1), "", "limit"),
], ids=lambda value: value[:24])
def test_bad_priors(modebench, text, place, cause):
    modebench.refuses("sample", "--target", spec(modebench, text), "--budget", 99,
                      saying=["m.priors", place, cause])


@pytest.mark.parametrize("target, saying", [
    ("m.c", "needs priors"), ("m.c:priors=m.priors,dim=3", "dim is 3, but the priors have 1"),
    ("m.c:priors=m.priors,box=[0,1]", "the priors say that"),
    ("m.c:priors=m.priors,periodic=[a]", "a must be uniform"),
    ("m.c:priors=m.priors,instance=1", "has no variants"),
    (ANGLE + ":priors=m.priors", "call it log_likelihood"),
    (ANGLE + ":dim=1,box=[0,1],periodic=[0]", "needs a lower and an upper bound"),
    (ANGLE + ":dim=1,lower=0,upper=1,periodic=[1]", "a place from 0 to 0")])
def test_options_that_do_not_go_with_the_priors(modebench, target, saying):
    spec(modebench, "a ~ normal(0, 1)")
    modebench.refuses("sample", "--target", target, "--budget", 99, saying=saying)


@pytest.mark.parametrize("encoding, ending", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"),
                                              ("cp1252", "\r")])
def test_priors_as_editors_save_them(modebench, encoding, ending):
    def density(content):
        return modebench("density", "--target", spec(modebench, content), "--", 9, 3, 30, .2, .3,
                         .5).stdout
    assert density(("# période\n" + EXAMPLE).replace("\n", ending).encode(encoding)) == density(
        EXAMPLE)


def test_other_priors_are_another_run(modebench):
    summarise(modebench, suite(target=likelihood(modebench, "a ~ sine")), "--out", "run")
    modebench.write("m.priors", "a ~ cosine")
    modebench.refuses("run", "suite.json", "--out", "run", "--resume", saying="m.priors differs")


PLUGIN = """#include <modebench/kernel.h>
typedef struct { mb_chain *chain; double x[2]; } state;
static int ask(void *s, const double **points) {
    ((state *)s)->chain->draw_prior(((state *)s)->chain, (double *)(*points = ((state *)s)->x));
    return 1;
}
static mb_step tell(void *s, const double *value) {
    mb_chain *c = ((state *)s)->chain;
    double *x = ((state *)s)->x;
    if (!mb_accept(c->rng, *value - c->log_prior(c, x) - c->log_density + c->log_prior(c, c->x)))
        return MB_REJECTED;
    mb_move_to(c, x, *value);
    return MB_ACCEPTED;
}
static void *create(mb_chain *c) {
    state *s = MB_NEW(c->host, state, 1);
    s->chain = c;
    return !c->periodic[0] && c->periodic[1] ? s : c->host->fail(c->host, "no angle");
}
MB_KERNEL(k) = {MB_UNIT(mb_kernel, "k", "", NULL), .create = create, .ask = ask, .tell = tell};
"""


def test_a_plug_in_kernel_has_the_prior_at_no_charge(modebench):
    target = likelihood(modebench, "a ~ normal(3, 2)\nb ~ angle")
    result, _ = run_one(modebench, target, modebench.write("k.c", PLUGIN), 1500, 8)
    assert result["acceptance"]["mean"] == 1 and result["iterations"]["mean"] == 1499
    assert_centred(column(result, "means")[:, 0], 3, within=2 / math.sqrt(1000))
