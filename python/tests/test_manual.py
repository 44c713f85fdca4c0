"""Runs the manual and the notebook, and holds the manual against the program.

A page runs from top to bottom in an empty folder, with examples/ linked in. Its fenced blocks go by their info string:
`json title="NAME"`, or `text` with a title, is saved as that file, `sh` runs with bash -e, and `python` runs in one
namespace for the page. Anything else, such as `console`, is only shown.
"""

import re
import subprocess
from pathlib import Path
from typing import Any

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOTEBOOK = ROOT / "examples/tour.ipynb"
FENCED = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def name_of(path: Path) -> str:
    return str(path.relative_to(ROOT))


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def prose_of(page: Path) -> str:
    return FENCED.sub("", read(page))


def anchors_of(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def help_of(*command: str) -> str:
    return subprocess.run(["brink", *command, "--help"], capture_output=True, text=True, check=True).stdout


def flags_in(text: str) -> set[str]:
    return set(re.findall(r"--[a-z][a-z-]*", text))


def commands() -> list[str]:
    found = re.findall(r"^  (\w+) ", help_of().split("Subcommands:")[1].split("Examples:")[0], re.MULTILINE)
    assert "sweep" in found
    return found


def completions(*words: str) -> set[str]:
    """What Tab offers for the last of the words after `brink`."""
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _brink brink "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    arguments = ["bash", "-c", script, "bash", str(ROOT / "tools/share/brink.bash"), "brink", *words]
    return set(subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.split())


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_page_runs(page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    namespace: dict[str, Any] = {}
    for indent, info, block in FENCED.findall(read(page)):
        text = re.sub(f"(?m)^{indent}", "", block)
        if saved := re.fullmatch(r'\w+ title="([^"]+)"', info):
            (tmp_path / saved[1]).write_text(text, encoding="utf-8")
        elif info == "sh":
            subprocess.run(["bash", "-e", "-o", "pipefail", "-c", text], stdin=subprocess.DEVNULL, check=True)
        elif info == "python":
            exec(compile(text, f"<a block of {page.name}>", "exec"), namespace)


def test_notebook_runs(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delenv("MPLBACKEND", raising=False)  # so that figures are drawn inline
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(tmp_path)}}).execute()
    for cell in notebook.cells:
        if ".plot()" in cell.source:
            assert any("image/png" in output.get("data", {}) for output in cell.outputs), cell.source


def test_the_gpu_notebook_draws_the_readmes_map() -> None:
    study = next(block for _, info, block in FENCED.findall(read(ROOT / "README.md")) if "study.brink" in info)
    assert study in nbformat.read(ROOT / "examples/first-gpu.ipynb", as_version=4).cells[-1].source


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=name_of)
def test_notebook_stores_no_outputs(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("docs/*/*.md"))], ids=name_of)
def test_relative_links_resolve(page: Path) -> None:
    broken = []
    for link in re.findall(r"\]\(([^)\s:]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors_of(target)):
            broken.append(link)
    assert not broken


def test_commands_and_flags_are_documented() -> None:
    reference = read(ROOT / "docs/reference.md")
    man_page = read(ROOT / "tools/share/brink.1").replace("\\-", "-")
    for command in commands():
        assert f"`brink {command}" in reference
        assert re.search(rf"^\.TP\n\.B[IR]? {command}\b", man_page, re.MULTILINE), command
    flags = flags_in(help_of() + "".join(help_of(command) for command in commands()))
    assert flags - flags_in(reference) == set()
    assert flags - flags_in(man_page) == set()


def test_completion_offers_every_command_and_its_flags() -> None:
    assert completions("") == {*commands(), "--help", "--version"}
    for command in commands():
        assert completions(command, "--") == flags_in(help_of(command).split("Examples:")[0]), command


def test_completion_offers_values() -> None:
    assert completions("sweep", "--backend", "c") == {"cpu", "cuda"}
    assert completions("init", "holl") == {"holling2"}
