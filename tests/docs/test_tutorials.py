"""The tutorials' commands run, and the code that they show is that of the examples."""
import os
import re
import shutil
import subprocess
import sys

import pytest

from conftest import BUILD, ROOT
from python_package import ENVIRONMENT, needs_package

PAGES = "my-model.md", "my-sampler.md"


def blocks(page):
    """Each fenced block as (the text since the last one, its language, its content)."""
    text = (ROOT / "docs" / page).read_text()
    return re.findall(r"(.*?)^```(\w*)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES)
def test_code_is_that_of_the_file_last_linked(page):
    shown = [block for block in blocks(page) if block[1] != "sh"]
    assert {language for _, language, _ in shown} >= {"c", "python"}
    for before, _, code in shown:
        name = re.findall(r"\(\.\./(examples/[\w.]+)\)", before)[-1]
        assert code == (ROOT / name).read_text(), name


@pytest.mark.parametrize("program", [pytest.param("modebench", marks=pytest.mark.slow),
                                     pytest.param("python3", marks=needs_package)])
@pytest.mark.parametrize("page", [PAGES[0], pytest.param(PAGES[1], marks=pytest.mark.slow)])
def test_commands_run(page, program, modebench, tmp_path):
    scripts = [code for _, language, code in blocks(page) if language == "sh"]
    assert all(script.startswith(("modebench ", "python3 ")) for script in scripts)
    chosen = [script for script in scripts if script.startswith(program)]
    assert chosen
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = os.pathsep.join([str(BUILD), os.path.dirname(sys.executable), os.environ["PATH"]])
    for script in chosen:
        done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=tmp_path, text=True,
                              env={**modebench.env, **ENVIRONMENT, "PATH": path},
                              capture_output=True)
        assert done.returncode == 0 and done.stdout, script + done.stdout + done.stderr
