"""The statistical tests fail when they should: each is run again, on a kernel with a fault."""
import re
import subprocess

import pytest

import test_auto
import test_field_kernels
from conftest import BUILD, ROOT
from monte_carlo import run_one

LOG_Z = "chain->estimates[LOG_Z] = s->annealer.log_z"


def build(modebench, kernel, file, sound, faulty):
    """Makes faulty.so of a built-in kernel, with a change to its file or to one of its parts."""
    source = (ROOT / "kernels" / file).read_text()
    own = [] if file == f"{kernel}.c" else [ROOT / "kernels" / f"{kernel}.c"]
    assert source.count(sound) == 1
    modebench.write("faulty.c", source.replace(sound, faulty))
    libraries = subprocess.run(["pkg-config", "--libs", "gsl"], check=True, text=True,
                               capture_output=True).stdout.split()
    subprocess.run(["cc", "-shared", "-fPIC", "-O1", "-D_GNU_SOURCE", f"-I{ROOT}",
                    f"-I{ROOT}/include", "faulty.c", *own, BUILD / "libcore.a", *libraries, "-o",
                    "faulty.so"], check=True, cwd=modebench.folder)


def plant(modebench, monkeypatch, module, kernel, sound, faulty, file=None):
    """Makes the module's tests run an altered copy of a built-in kernel in its place."""
    build(modebench, kernel, file or f"{kernel}.c", sound, faulty)
    monkeypatch.setattr(module, "run_one", lambda command, target, _, *rest, **changes: run_one(
        command, target, f"faulty.so:label={kernel}", *rest, **changes))


@pytest.mark.parametrize("change, saying", [
    (" + 0.2", "biased"), (" + 0.5 * mb_normal(chain->rng) - 0.125", "far off|too noisy"),
    (" + 5 * mb_normal(chain->rng)", "far off"), (" + 0", None)])
def test_log_z(modebench, monkeypatch, change, saying):
    plant(modebench, monkeypatch, test_field_kernels, "smc", LOG_Z, LOG_Z + change)
    expect(saying, test_field_kernels.test_log_z, modebench, "smc", "shells")


@pytest.mark.statistical
@pytest.mark.parametrize("sound, faulty, saying", [
    ("    if (of_search)\n", "    of_search = \"\";\n", "warns when right"),
    ("    if (of_draws)\n", "    return;\n", "wrong in silence"),
    ("    if (of_draws)\n", "    if (of_draws)\n", None)], ids=["always", "never", "sound"])
def test_autos_warnings(modebench, monkeypatch, sound, faulty, saying):
    plant(modebench, monkeypatch, test_auto, "auto", sound, faulty, "auto/warnings.c")
    expect(saying, test_auto.test_warnings_tell_a_starved_run_from_an_ample_one, modebench,
           "sensors" if saying == "wrong in silence" else "eggbox")


def test_auto_must_count_its_lost_draws(modebench, monkeypatch):
    plant(modebench, monkeypatch, test_auto, "auto", "weights.count += l->lost", "count += 0",
          "auto/learner.c")
    expect("biased|far off", test_auto.test_an_angle_that_the_data_hardly_know, modebench)


LAST_KICK = "find_force(dynamics, phase);\n    kick(dynamics, phase, step / 2);"


@pytest.mark.statistical
@pytest.mark.parametrize("kernel, file, sound, faulty, fails", [
    ("nuts:max_depth=3", "parts/leapfrog.c", LAST_KICK, LAST_KICK, False),
    *((kernel, "parts/leapfrog.c", LAST_KICK, LAST_KICK.replace("/ 2", ""), True)
      for kernel in ("mala", "nuts:max_depth=3", "rahmc:time=2")),
    ("mala", "parts/unbounded.c", "return log_jacobian;", "return 0;", True),
    ("nuts:step=1,max_depth=3", "nuts.c", "log_weight - n->new_log_weight))", "0))", True),
    ("rahmc:time=2", "rahmc.c", "1 / r->gain", "1", True),
    *((kernel, "parts/asymmetry.c", "return -squares / 2;", "return 0;", True)
      for kernel in ("ram:reach=3,scale=1", "ram:langevin=1"))], ids=lambda x: str(x)[:18])
def test_the_contract_sees_a_fault_in_a_trajectory(modebench, kernel, file, sound, faulty, fails):
    name, colon, options = kernel.partition(":")
    build(modebench, name, file, sound, faulty)
    done = modebench("check", "--kernel", f"faulty.so{colon}{options}", "--budget-scale", 0.5,
                     status=None)
    assert bool(re.search("(invariance|convergence) +FAIL", done.stdout)) == fails, done.stdout


def expect(saying, test, modebench, *arguments):
    if saying is None:
        test(modebench, *arguments)
        return
    with pytest.raises(AssertionError) as failure:
        test(modebench, *arguments)
    assert re.match(saying, str(failure.value))
