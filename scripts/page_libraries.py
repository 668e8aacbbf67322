"""Provide the JavaScript libraries that draw report.html's figures, with their licences.

    page_libraries.py build LOCK FOLDER    puts them in a build's FOLDER, or says why it cannot
    page_libraries.py dist LOCK FOLDER     the same, and from there into `meson dist`'s tarball

They are kept in vendor/, beside the lock file. A tarball comes with that folder. A clone fills it
once, with `npm ci`, for all its builds.
"""
import contextlib
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

LIBRARIES = ["vega", "vega-lite", "vega-embed"]
STAMP = "lock.sha256"
# Without retries, npm gives up at once where there is no network.
NPM_FLAGS = ["--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund",
             "--no-update-notifier", "--fetch-retries=0"]


def digest(lock: Path) -> str:
    return hashlib.sha256(lock.read_bytes()).hexdigest()


def is_current(folder: Path, lock: Path) -> bool:
    names = [STAMP, "licences.txt", *(f"{name}.min.js" for name in LIBRARIES)]
    return (all((folder / name).is_file() for name in names)
            and (folder / STAMP).read_text() == digest(lock))


def licence_text(package: Path) -> str:
    files = sorted(path for path in package.iterdir() if re.match("(?i)licen[cs]e", path.name))
    return files[0].read_text("utf-8").strip() if files else ""


def licences(project: Path) -> str:
    """Each text once, under the packages that it covers."""
    packages = json.loads((project / "package-lock.json").read_text())["packages"]
    covered: dict[str, list[str]] = {}
    for path, package in packages.items():
        if not path or not (project / path).is_dir():
            continue
        name = path.rpartition("node_modules/")[2]
        text = licence_text(project / path)
        # Vega's own packages share one licence, which only some of them ship.
        if not text and name.partition("-")[0] == "vega":
            text = licence_text(project / "node_modules/vega-view")
        text = text or f"Licence: {package.get('license')}."
        covered.setdefault(text, []).append(f"{name} {package['version']}")
    return "\n".join(f"== {', '.join(names)}\n\n{text}\n" for text, names in covered.items())


def npm(project: Path, *words: str, seconds: int) -> None:
    program = shutil.which("npm")
    if not program:
        sys.exit("npm is not on PATH")
    try:
        done = subprocess.run([program, *words, *NPM_FLAGS], cwd=project, timeout=seconds,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True)
    except subprocess.TimeoutExpired:
        sys.exit(f"npm had no answer in {seconds} s")
    if done.returncode:
        sys.exit("npm failed: " + done.stderr.strip().partition("\n")[0])


def fetch(lock: Path, folder: Path) -> None:
    versions = json.loads(lock.read_text())["packages"][""]["dependencies"]
    with tempfile.TemporaryDirectory() as scratch:
        project = Path(scratch)
        shutil.copy(lock, project)
        shutil.copy(lock.with_name("package.json"), project)
        # One small package first: on a network that never answers, `npm ci` waits for each in turn.
        npm(project, "cache", "add", f"vega-embed@{versions['vega-embed']}", seconds=60)
        npm(project, "ci", "--omit=optional", seconds=300)
        folder.mkdir(parents=True, exist_ok=True)
        for name in LIBRARIES:
            code = (project / f"node_modules/{name}/build/{name}.min.js").read_text("utf-8")
            if re.search("(?i)</script|<!--", code):
                sys.exit(f"{name} cannot stand inside a script element")
            code = re.sub("(?m)^//# sourceMappingURL=.*", "", code)
            (folder / f"{name}.min.js").write_text(code, "utf-8")
        (folder / "licences.txt").write_text(licences(project), "utf-8")
        (folder / STAMP).write_text(digest(lock))


def keep(folder: Path, vendor: Path) -> None:
    """The sources may be read-only, and another build may be doing the same."""
    with contextlib.suppress(OSError), tempfile.TemporaryDirectory(
            prefix=vendor.name, dir=vendor.parent) as scratch:
        copy = shutil.copytree(folder, Path(scratch, "copy"))
        shutil.rmtree(vendor, ignore_errors=True)
        os.rename(copy, vendor)


def main(purpose: str, lock_name: str, folder_name: str) -> None:
    lock, folder = Path(lock_name), Path(folder_name)
    vendor = lock.with_name("vendor")
    if not is_current(folder, lock):
        if is_current(vendor, lock):
            shutil.copytree(vendor, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        else:
            fetch(lock, folder)
            keep(folder, vendor)
    if purpose == "dist":
        shutil.copytree(folder, Path(os.environ["MESON_PROJECT_DIST_ROOT"], "reports/page/vendor"))


if __name__ == "__main__":
    main(*sys.argv[1:])
