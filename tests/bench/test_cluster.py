"""Shards, and MPI ranks on this machine, over shared memory."""
import json
import os
import shutil
import signal
from pathlib import Path

import pytest

from long_runs import MIXED, SLOW_MODEL, SLOW_TARGET, outcome, records, size, start, wait_until
from suites import experiment, suite

RUN = "run", "suite.json", "--quiet"


@pytest.mark.parametrize("numbers", [(1, 2, 3), pytest.param((2, 0, 1), marks=pytest.mark.slow)])
def test_merged_shards_are_one_run(modebench, numbers):
    modebench.write("suite.json", MIXED)
    modebench(*RUN, "--out", "whole")
    for number in numbers:
        modebench(*RUN, "--shard", f"{number}/3", "--out", f"part{number}")
        assert records(modebench, f"part{number}") == 24 + 5 * 8
    (modebench.folder / "suite.json").rename(modebench.folder / "away.json")
    modebench("merge", *(f"part{number}" for number in numbers), "--out", "merged")
    assert outcome(modebench, "merged") == outcome(modebench, "whole")
    modebench("run", "away.json", "--out", "merged", "--resume")
    assert records(modebench, "merged") == records(modebench, "whole")


def test_more_shards_than_replicates(modebench):
    modebench.write("suite.json", suite(1, kernels=["ram", "pt"],
                                        budget={"match": "ram", "iterations": 50}))
    modebench(*RUN, "--out", "whole")
    for number in range(4):
        modebench(*RUN, "--shard", f"{number}/4", "--out", f"part{number}")
    modebench("merge", "part0", "part1", "part2", "part3", "--out", "merged")
    assert outcome(modebench, "merged") == outcome(modebench, "whole")


def test_merge_refuses_what_is_not_one_whole_run(modebench):
    modebench.write("suite.json", suite(4))
    for out, *flags in [("a", "--shard=1/2"), ("b", "--shard=2/2"), ("third", "--shard=2/3"),
                        ("seed", "--shard=2/2", "--seed=5"), ("whole",),
                        ("more", "--shard=2/2", "--replicates=6"), ("torn", "--shard=2/2")]:
        modebench(*RUN, "--out", out, *flags)
    journal = modebench.folder / "torn/journal"
    journal.write_bytes(journal.read_bytes()[:-9])
    for folders, saying in [
            ("a", "shard 2/2 is missing"), ("a b a", "shard 1/2 is repeated: a and a"),
            ("a third", "one is of 2 shards, the other of 3"), ("a whole", "whole is not a shard"),
            ("a seed", ["a and seed are mismatched", "the seed has changed from 1 to 5"]),
            ("a more", "one has 4 replicates, the other 6"), ("a nowhere", "nowhere/journal"),
            ("a torn", "shard 2/2 is not finished: go on with --resume --out torn")]:
        modebench.refuses("merge", *folders.split(), "--out", "merged", saying=saying)
    modebench.refuses("merge", "a", "b", "--out", "./b", "--force", saying="one of the shards")
    modebench.refuses("merge", "a", "b", "--out", "whole", saying="holds another run")
    modebench.refuses(*RUN, "--shard=2/2", "--out", "a", "--resume", saying="it is shard 1/2")
    for shard in "3/2", "1/0", "1", "-1/2", "1/2/3", "1/9999999999", "1/100001":
        modebench.refuses(*RUN, f"--shard={shard}", "--out", "new", saying="expected I/N")


def mpirun(modebench, ranks, *words, env=None, flags=(), before=()):
    if not shutil.which("mpirun") or b"MPI_Init_thread" not in modebench.program.read_bytes():
        pytest.skip("built without MPI")
    launcher = [*before, "mpirun", "-n", str(ranks), *flags, "--oversubscribe",
                "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
                "--mca", "oob_tcp_if_include", "lo",
                *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
    # Open MPI does not free all that it takes.
    return start(modebench, *words, before=launcher,
                 env={"ASAN_OPTIONS": "detect_leaks=0", **(env or {})})


def ranks_of(process):
    children = [int(child) for task in Path(f"/proc/{process.pid}/task").iterdir()
                for child in (task / "children").read_text().split()]
    return {next(int(item.split(b"=")[1]) for item in
                 Path(f"/proc/{child}/environ").read_bytes().split(b"\0")
                 if item.startswith(b"OMPI_COMM_WORLD_RANK=")): child for child in children}


def test_three_ranks_give_one_process_s_run(modebench):
    modebench.write("suite.json", MIXED)
    printed = modebench(*RUN, "--out", "whole").stdout
    process = mpirun(modebench, 3, *RUN, "--threads", 2)
    theirs, said = process.communicate(timeout=120)
    assert process.returncode == 0, said
    assert len(theirs.splitlines()) == len(printed.splitlines())
    assert os.listdir(modebench.folder / "results") == ["suite"]
    assert outcome(modebench, "results/suite") == outcome(modebench, "whole")


@pytest.mark.slow
@pytest.mark.parametrize("victim", [0, 2])
def test_a_killed_rank_resumes_to_the_same_run(modebench, victim):
    modebench.write("slow.c", SLOW_MODEL.replace('write(calls, "", 1)', """write(calls,
        getenv("OMPI_COMM_WORLD_RANK") ? getenv("OMPI_COMM_WORLD_RANK") : "-", 1)"""))
    modebench.write("suite.json", {"replicates": 60, "experiments": [experiment(
        target=SLOW_TARGET, kernels=["ram", "pt"], budget={"match": "ram", "iterations": 10})]})
    modebench(*RUN, "--out", "whole")
    process = mpirun(modebench, 3, *RUN, "--out", "out", env={"NAP": "2000"})
    calls = modebench.folder / "calls"
    wait_until(lambda: size(modebench.folder / "out/journal") and records(modebench, "out") > 5
               and set(calls.read_text()) == set("-012"), process)
    os.kill(ranks_of(process)[victim], signal.SIGKILL)
    process.communicate(timeout=120)
    assert process.returncode != 0 and 5 < records(modebench, "out") < 120
    process = mpirun(modebench, 2, *RUN, "--out", "out", "--resume")
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 0, said
    assert outcome(modebench, "out") == outcome(modebench, "whole")


@pytest.mark.slow
def test_bad_input_under_mpi_is_said_once(modebench):
    process = mpirun(modebench, 2, "compare", "--target", "kou-a", "--kernel", "rma", "--budget", 9)
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and said.count("did you mean 'ram'") == 1
    assert not modebench.files()


@pytest.mark.slow
def test_ranks_that_are_stuck_in_a_density_leave_a_summary_when_stopped(modebench):
    modebench.write("slow.c", SLOW_MODEL.replace("usleep(", "for (;;) usleep("))
    modebench.write("suite.json", suite(target=SLOW_TARGET))
    process = mpirun(modebench, 2, *RUN, "--out", "out", "--threads", 1, env={"NAP": "99999"})
    wait_until(lambda: size(modebench.folder / "calls") == 2, process)
    for rank in ranks_of(process).values():
        os.kill(rank, signal.SIGTERM)
    said = process.communicate(timeout=120)[1]
    assert said.count("was stopped before its end") == 1 and "go on with --resume" in said
    assert '"complete": false' in (modebench.folder / "out/summary.json").read_text()


@pytest.mark.slow
def test_ranks_must_agree_on_the_shard(modebench):
    modebench.write("suite.json", suite())
    words = *RUN, "--out", "out", "--shard"
    process = mpirun(modebench, 1, *words, "1/2", ":", "-n", 1, modebench.program, *words, "2/2")
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "rank 1: its suite, flags" in said


@pytest.mark.slow
def test_ranks_share_the_processors_of_their_machine(modebench):
    """Here they are kept off one processor, if there are three or more, as a job's often are."""
    modebench.write("suite.json", suite())
    allowed = sorted(os.sched_getaffinity(0))
    kept = allowed[:max(2, len(allowed) - 1)]
    modebench.env.pop("OMP_NUM_THREADS", None)
    process = mpirun(modebench, len(kept), *RUN, "--json", flags=["--bind-to", "none"],
                     before=["taskset", "-c", ",".join(map(str, kept))])
    assert json.loads(process.communicate(timeout=120)[0])["timing"]["threads"] == 1


@pytest.mark.slow
def test_another_mpis_launcher_is_refused_unless_mpi_is_off(modebench):
    if not shutil.which("mpiexec.mpich"):
        pytest.skip("MPICH is not installed")
    modebench.write("suite.json", suite())

    def launch(*words):
        process = start(modebench, *RUN, *words, env={"ASAN_OPTIONS": "detect_leaks=0"},
                        before=["mpiexec.mpich", "-launcher", "fork", "-hosts", "localhost", "-n",
                                "1"])
        return process.communicate(timeout=120)[1], process.returncode
    second = ":", "-n", 1, modebench.program, *RUN
    said, status = launch(*second)
    assert status != 0 and "--no-mpi" in said and not (modebench.folder / "results").exists()
    assert launch("--no-mpi", "--shard=1/2", "--out=a", *second,
                  "--no-mpi", "--shard=2/2", "--out=b")[1] == 0
    assert modebench.summary("merge", "a", "b", "--out", "whole")["complete"]
