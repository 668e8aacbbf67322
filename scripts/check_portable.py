"""Checks that nothing but support/system_linux.c uses what macOS lacks.

    check_portable.py ROOT [PROGRAM...]

The C source may name only the headers and constants of scripts/portable_names.txt. The programs and
libraries, built with -Dsystem=posix, may import only its functions from the C library. Neither may
hold a path or a linker's flag that is Linux's.
"""
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

FOLDERS = "bench", "examples", "harness", "include", "kernels", "numerics", "reports", "support", \
    "targets"
MODULE = "support/system"
LIBRARIES = ("gsl/", "modebench/", "stan/", "tbb/")

# A constant, a type or a field leaves no symbol, so these families are sought in the source. So are
# the functions that a compiler may call by itself where the system has them.
FAMILIES = re.compile(
    r"\b(?:(?:AT|CLOCK|CPU|F|FD|FNM|FTW|GLOB|LC|LOCK|M|MADV|MAP|MFD|MSG|O|POSIX|PR|PTHREAD|REG"
    r"|RLIMIT|RTLD|RUSAGE|SA|_SC|SIGEV|SO|SOCK|SYS|st)_\w+|SIG[A-Z]{2,}\d?|POLL[A-Z]+|cpu_set_t"
    r"|timer_t|sincos[fl]?|exp10[fl]?)\b")
SYSTEM_TESTS = re.compile(r"\b__(?:linux|gnu_linux|APPLE|MACH|GLIBC|ELF)\w*")
LINUX_TEXT = re.compile(r"/proc/[\w%]+|/sys/(?:fs|devices|kernel)|/dev/shm|Bsymbolic|as-needed"
                        r"|-Wl,-z|-fno-plt|\$ORIGIN|\.incbin")
COMMENT_OR_STRING = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'""",
                               re.S)


def own_constants(code: str) -> set[str]:
    """The macros and enumerators that a file defines itself."""
    enumerators = ",".join(re.findall(r"\benum\b[\w\s]*\{(.*?)\}", code, re.S))
    return {*re.findall(r"^# *define (\w+)", code, re.M),
            *re.findall(r"(?:^|,)\s*(\w+)", enumerators)}


def source_faults(root: Path, allowed: set[str]) -> Iterator[str]:
    files = [path for folder in FOLDERS for path in sorted((root / folder).rglob("*"))
             if path.suffix in (".c", ".h", ".sh")]
    if not files:
        yield f"{root} holds no C"
    for path in files:
        name, text = str(path.relative_to(root)), path.read_text()
        if name == MODULE + "_linux.c":
            continue
        if path.suffix == ".sh":
            found = LINUX_TEXT.findall(text)
        else:
            code = COMMENT_OR_STRING.sub(" ", text)
            found = [word for piece in COMMENT_OR_STRING.findall(text) if piece[0] == '"'
                     for word in LINUX_TEXT.findall(piece)]
            found += set(FAMILIES.findall(code)) - allowed - own_constants(code)
            if not name.startswith(MODULE):  # which may ask what system it is on
                found += SYSTEM_TESTS.findall(code)
                found += [header for header in re.findall(r"^# *include <(.+)>", text, re.M)
                          if header not in allowed and not header.startswith(LIBRARIES)]
        yield from (f"{name} uses {word}" for word in sorted(set(found)))


def program_faults(program: Path, allowed: set[str]) -> Iterator[str]:
    listing = subprocess.run(["nm", "--dynamic", "--undefined-only", program], check=True,
                             capture_output=True, text=True).stdout
    imports = re.findall(r"(\w+)@+GLIBC_", listing)
    if not imports:
        yield f"{program} imports nothing from glibc, so it cannot be judged"
    for symbol in imports:
        # glibc's headers rename a call for large files, for a standard, or to check its bounds.
        name = re.sub(r"^__isoc\d+_|64$", "", re.sub(r"^__(\w+)_chk$", r"\1", symbol))
        if name not in allowed and "built:" + name not in allowed:
            yield f"{program} imports {symbol}"
    for word in sorted(set(LINUX_TEXT.findall(program.read_bytes().decode("latin-1")))):
        yield f"{program} holds {word}"


def faults(root: Path, programs: list[Path]) -> list[str]:
    names = Path(__file__).with_name("portable_names.txt").read_text()
    allowed = set(re.sub(r"#.*", "", names).split())
    return [*source_faults(root, allowed),
            *(fault for program in programs for fault in program_faults(program, allowed))]


if __name__ == "__main__":
    if found := faults(Path(sys.argv[1]), [Path(word) for word in sys.argv[2:]]):
        sys.exit("\n".join(found) + "\nPut it behind support/system.h; or, if macOS has it too, "
                 "add it to scripts/portable_names.txt.")
