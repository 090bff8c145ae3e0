"""The official BIDS validator, and BIDS tables as plain text."""

import csv
import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest


def _validator_issues(root):
    """Every error and warning, each a dict with `severity`, `code` and maybe `subCode` and `location`."""
    program = shutil.which("bids-validator-deno", path=sysconfig.get_path("scripts"))
    if program is None:
        pytest.skip("needs the package bids-validator-deno")
    done = subprocess.run(
        [program, str(root), "--format", "json", "--max-rows", "-1"],
        capture_output=True,
        encoding="utf-8",
        stdin=subprocess.DEVNULL,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"},
    )
    assert done.stdout.lstrip().startswith("{"), done.stdout + done.stderr
    result = json.loads(done.stdout)
    assert result["summary"]["subjects"], f"the validator found no subject in {root}"
    return result["issues"]["issues"]


def assert_valid(root):
    """Fails on any error. Returns the warnings."""
    issues = _validator_issues(root)
    errors = [issue for issue in issues if issue["severity"] == "error"]
    assert not errors, json.dumps(errors[:10], indent=1)
    return [issue for issue in issues if issue["severity"] == "warning"]


def read_tsv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))
