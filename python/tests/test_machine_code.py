"""Counts of instructions do not vary between runs, so unlike times they can be tested. They need brink[cuda,sass]."""

import json
import subprocess


def test_holling2_keeps_to_its_instructions_and_registers_on_an_a100():
    command = ["brink", "bench", "--backend", "reference", "--json"]
    report = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    assert "machine_code" in report, report["machine_code_not_measured"]
    assert {row["card"] for row in report["machine_code"]} == {"T4", "A100", "H100"}
    kernels = {row["kernel"]: row for row in report["machine_code"] if row["card"] == "A100"}
    instructions = {name: row["sass_instructions_per_path_step"] for name, row in kernels.items()}
    assert 40 < instructions["point"] <= 70
    assert 20 < instructions["sweep"] <= 38
    assert 20 < instructions["invasion rate"] <= 1.25 * instructions["sweep"]
    assert all(row["spills"] == 0 and row["registers"] <= 128 for row in kernels.values())
