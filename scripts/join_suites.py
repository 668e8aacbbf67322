"""Make one suite of several: join_suites.py OUTPUT DESCRIPTION FILE..."""
import json
import sys
from pathlib import Path


def main(output: str, description: str, *files: str) -> None:
    suites = [json.loads(Path(name).read_text()) for name in files]
    experiments = [{"replicates": suite["replicates"], **experiment}
                   for suite in suites for experiment in suite["experiments"]]
    joined = {"name": Path(output).stem, "description": description, "experiments": experiments}
    Path(output).write_text(json.dumps(joined, indent=1) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
