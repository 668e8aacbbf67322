"""rv and galaxies, against their definitions and their published evidences."""
import math

import numpy as np
import pytest
from scipy import optimize, stats

from conftest import ROOT, shared_data, without_timing
from monte_carlo import LIMIT, assert_shares, column, run_one, standard_error


def assert_evidence(result, published, known_to):
    estimates = column(result, "log_z")
    assert abs(estimates - published).max() < 0.15
    assert abs(estimates.mean() - published) < known_to + LIMIT * standard_error(estimates)


def keplerian(times, period, amplitude, e, omega, anomaly):
    means = (anomaly + 2 * np.pi * times / period) % (2 * np.pi)
    eccentric = np.array([optimize.brentq(lambda x: x - e * np.sin(x) - mean, 0, 2 * np.pi,
                                          xtol=1e-15)
                          for mean in means])
    true = 2 * np.arctan2(np.sqrt(1 + e) * np.sin(eccentric / 2),
                          np.sqrt(1 - e) * np.cos(eccentric / 2))
    return amplitude * (np.cos(true + omega) + e * np.cos(omega))


def rv_density(table, x, variance=3):
    times, velocities, sds = table.T
    lags, planets = times[:, None] - times, np.reshape(x[2:], (-1, 5))
    covariance = (variance * np.exp(-(np.sin(np.pi * lags / 20) ** 2 / 0.25 + lags ** 2 / 2500) / 2)
                  + np.diag(sds ** 2 + x[1] ** 2))
    means = x[0] + sum((keplerian(times, *planet) for planet in planets), np.zeros(len(times)))
    return (stats.multivariate_normal.logpdf(velocities, means, covariance) - math.log(2000)
            + stats.loguniform.logpdf(1 + x[1], 1, 100)
            + sum(stats.loguniform.logpdf(period, 1.25, 1e4)
                  + stats.loguniform.logpdf(1 + k, 1, 1000)
                  + stats.rayleigh.logpdf(e, scale=0.2) - stats.rayleigh.logcdf(1, scale=0.2)
                  - 2 * math.log(2 * math.pi) for period, k, e, _, _ in planets))


RNG = np.random.default_rng(1)
STAR = np.column_stack([RNG.uniform(0, 300, 37), RNG.normal(0, 4, 37),
                        RNG.uniform(0.5, 2, 37)]).round(3)
POINT = [1.5, 0.7, 12.3, 4, 0.3, 1, 5]


def rows(table, form="{} {} {}\n"):
    return "".join(form.format(*row) for row in table)


def density(modebench, text, point=POINT, options=""):
    return modebench("density", "--target", f"rv:data={modebench.write('v.txt', text)},planets="
                     f"{len(point) // 5}{options}", "--", *point)


@pytest.mark.parametrize("point", [POINT[:2], POINT, POINT + [1.3, 2, 0, 0, 6.2],
                                   POINT + [300, 9, 0.95, 3, 6], POINT + [9000, 9, 0.9999, 2, 6.2]])
@pytest.mark.parametrize("variance, options", [(3, ""), (0, ",activity=0")])
def test_rv_is_its_definition(modebench, point, variance, options):
    assert float(density(modebench, rows(STAR), point, options).stdout) == pytest.approx(
        rv_density(STAR, point, variance), abs=1e-7)


@pytest.mark.parametrize("text, warning", [
    ("time,mnvel,errvel,tel\n" + rows(STAR, "{},{},{},k\n"), None),
    ("fwhm\tsvrad\tvrad\trjd\n----\t-----\t----\t---\n" + rows(STAR, "7\t{2}\t{1}\t{0}\n"), None),
    ("BJD;RV (km/s);e_RV\n" + rows(STAR / [1, 1000, 1000], "{};{};{}\n").replace(".", ","),
     "km/s were"),
    ("t RV[km/s] err[m/s]\n" + rows(STAR / [1, 1000, 1]), "km/s were"),
    ("Epoch,Time,V,e_V,RV,e_RV\n" + rows(STAR, "1,{},9,0.1,{},{}\n"), None),
    ("# BJD RV eRV\n# d km/s km/s\n" + rows(STAR / [1, 1000, 1000]), "km/s were"),
    ("time,rv,err\nh,cm/s,cm/s\n" + rows(STAR * [24, 100, 100], "{},{},{}\n"), "as hours"),
    ("t rv err inst\n" + rows(STAR[:9], "{} {} {} 1\n") + rows(STAR[9:], "{} {} {} 2\n"),
     "several instruments"),
    (rows(STAR, "{} {} {} 0.15\n"), "first three columns"),
    (rows(STAR[:9], "{} {} {} a\n") + rows(STAR[9:], "{} {} {} b\n"), "several instruments")],
                         ids=range(10))
def test_a_users_velocities(modebench, text, warning):
    done = density(modebench, text)
    assert float(done.stdout) == pytest.approx(rv_density(STAR, POINT), abs=1e-7)
    assert warning in done.stderr if warning else not done.stderr


def test_julian_dates_and_a_stars_own_velocity(modebench):
    done = density(modebench, rows(STAR + [2459000, 30000, 0]), [30001.5, *POINT[1:]],
                   ",epoch=2459000")
    assert float(done.stdout) == pytest.approx(rv_density(STAR, POINT), abs=1e-6)
    assert "centred on the mean velocity" in done.stderr
    assert "anomalies are given at the time 2459" in density(modebench,
                                                             rows(STAR + [2459000, 0, 0])).stderr
    assert "look like km/s" in density(modebench, rows(STAR / [1, 1000, 1000])).stderr


@pytest.mark.parametrize("text, saying", [
    (rows(STAR, "{} {}\n"), "three columns"), (rows(STAR) + "1 2 0\n", "line 38, column 3"),
    (rows(STAR) + "1 NA 1\n", "line 38, column 2: the value is missing"),
    ("rv a b\n" + rows(STAR), "which column is which"), (rows(STAR[:2]), "it has 2 rows"),
    (rows(STAR) * 30, "give activity=0")], ids=range(6))
def test_bad_velocities(modebench, text, saying):
    modebench.refuses("density", "--target", "rv:data=" + modebench.write("v.txt", text), *POINT,
                      saying=["v.txt", saying])


@pytest.mark.parametrize("target", ["rv:planets=2", "galaxies"])
def test_vector_paths_and_neighbours_change_no_bit(modebench, target):
    modebench("check", "--target", target)
    results = [without_timing(modebench.summary(
        "compare", "--target", target, "--kernel", "auto", "--budget", 1500, "--replicates", 2,
        env={"MODEBENCH_SIMD": path})["results"]) for path in ("scalar", "")]
    assert results[0] == results[1]


@pytest.mark.long
def test_the_simulated_star_has_its_planets(modebench):
    truth = [0, 0.6, 34, 5, 0.2, 1, 2, 8.3, 2.5, 0.1, 4, 5]
    result, _ = run_one(modebench, "rv:planets=2", "am", 60000, 2, start=truth)
    means, sds = column(result, "means")[0], np.sqrt(column(result, "variances")[0])
    for j in 2, 3, 7, 8:
        assert abs(means[j] - truth[j]) < LIMIT * sds[j] < truth[j]


@pytest.mark.long
@pytest.mark.parametrize("planets, budget, log_z, known_to", [(0, 2e4, -488.095, 0.002),
                                                              (1, 1e5, -445.96, 0.02)])
def test_the_evidence_of_eprv3(modebench, planets, budget, log_z, known_to):
    target = {"name": "rv", "data": shared_data("eprv3/rvs_0001.txt"), "planets": planets}
    assert_evidence(run_one(modebench, target, "auto", budget, 4)[0], log_z, known_to)


def test_the_evidence_of_galaxies(modebench):
    result, truth = run_one(modebench, "galaxies", "auto", 1e5, 4)
    assert_evidence(result, -226.80, known_to=0.02)
    assert_shares(result, truth, worth=5000)


@pytest.mark.slow
def test_galaxies_as_a_user_writes_it(modebench):
    folder = ROOT / "examples"
    own = f"{folder}/galaxies.c:priors={folder}/galaxies.priors,data={folder}/galaxies.csv"
    point = [9.7, 21, 33, 0.5, 4, 2, 0.1, 0.85, 0.05]
    values = [float(modebench("density", "--target", each, *point).stdout)
              for each in (own, "galaxies")]
    assert values[0] == pytest.approx(values[1], abs=1e-10)
    assert_evidence(run_one(modebench, own, "auto", 5e4, 4)[0], -226.80, known_to=0.02)
