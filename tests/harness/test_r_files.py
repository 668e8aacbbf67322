"""What only a model's file in R may hold. scripts/test-r tests the R package."""
import pytest


@pytest.mark.parametrize("source", [
    """priors <- derived <- 2
       modebench_model <- list(log_density = function(k, a, b) a * k * priors - b,
                               args = list(k = 3))""",
    """modebench_model <- list(log_density = function(x) x[, "a"] * 6 - x[, "b"],
                               vectorized = TRUE)""",
    """modebench_model <- list(log_density = function(x) c(k = 6 * x[1])["k"] - x[2],
                               named = FALSE)""",
    """vectorized <- TRUE
       args <- list(k = 0)
       log_density <- function(x, k = 6) x["a"] * k - x["b"]"""],
    ids=["args", "vectorized", "unnamed", "no settings outside the list"])
def test_a_model_may_be_one_list(modebench, source):
    target = modebench.write("m.R", source) + ":dim=2,names=[a,b],box=[0,9]"
    assert float(modebench("density", "--target", target, 2, 5).stdout) == 7


def test_a_misspelt_setting_is_refused(modebench):
    modebench.write("m.R", "modebench_model <- list(log_density = sum, vectorised = TRUE)")
    modebench.refuses("density", "--target", "m.R:dim=1,box=[0,1]", 1,
                      saying="cannot hold 'vectorised'")


@pytest.mark.parametrize("names, further, saying", [
    ('"mu[1]","mu[2]",sd', "sd = 3", "sd is both a parameter and a further argument"),
    ('"mu[2]","mu[1]",sd', "", "the elements of mu are out of order")])
def test_a_function_never_gets_other_values_than_the_draws_have(modebench, names, further, saying):
    modebench.write("m.R", "modebench_model <- list(log_density = function(mu, sd) mu[1] * sd,"
                    f" args = list({further}))")
    modebench.refuses("density", "--target", f"m.R:dim=3,names=[{names}],box=[0,9]", 1, 2, 3,
                      saying=saying)
