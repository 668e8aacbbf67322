"""scripts/check_portable.py finds each kind of thing that macOS lacks."""
import subprocess
import sys

import pytest

from conftest import ROOT


def faults(*words):
    done = subprocess.run([sys.executable, ROOT / "scripts/check_portable.py", *words],
                          capture_output=True, text=True)
    assert done.returncode == bool(done.stderr)
    return done.stderr


@pytest.mark.parametrize("name, text, word", [
    ("a.c", "#include <sys/prctl.h>\n", "sys/prctl.h"),
    ("a.c", "int flags = O_RDONLY | O_TMPFILE;", "O_TMPFILE"),
    ("a.c", "enum { FLAGS = O_PATH };", "O_PATH"),
    ("a.h", "#define WHEN(s) (s).st_mtim", "st_mtim"),
    ("a.c", "void f(double x, double *s) { sincos(x, s, s + 1); }", "sincos"),
    ("a.c", "#ifdef __linux__\n#endif", "__linux__"),
    ("a.c", "char quote = '\"', *self = \"/proc/self/exe\";", "/proc/self"),
    ("a.sh", "cc -Wl,-z,nodelete", "-Wl,-z"),
])
def test_source_may_use_it_only_in_the_module(modebench, name, text, word):
    modebench.write("support/system_linux.c", text)
    modebench.write("kernels/b.c", f"#include <math.h>\n/* {text} */ int flags = O_RDONLY;")
    modebench.write("kernels/c.c", "#define M_STEP 1\nenum { N, LOCK_TRIES = M_STEP };")
    assert faults(modebench.folder) == ""
    modebench.write("kernels/" + name, text)
    assert f"kernels/{name} uses {word}\n" in faults(modebench.folder)


@pytest.mark.parametrize("call, saying", [("fsync(1)", ""), ("fdatasync(1)", "imports fdatasync"),
                                          ('access("/pr" "oc/1", 0)', "holds /proc/1")])
def test_a_program_is_judged_by_what_it_holds(modebench, call, saying):
    modebench.write("support/a.c", "#include <unistd.h>\nint main(void) { return %s; }" % call)
    subprocess.run(["cc", "support/a.c"], cwd=modebench.folder, check=True)
    said = faults(modebench.folder, modebench.folder / "a.out")
    assert saying in said and bool(said) == bool(saying)
