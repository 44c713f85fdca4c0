import copy
import io
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import brink
import matplotlib
import numpy as np
import pandas as pd
import pytest

matplotlib.use("Agg")

TIME = {"end": 60, "step": 0.05, "burn_in": 30}
STUDY = {
    "model": "leslie-gower",
    "time": TIME,
    "paths": 64,
    "sweep": {"b": [0.5, 1]},
    "invaders": ["x"],
    "boundary": {"parameter": "E", "from": 0, "to": 1.5, "tolerance": 0.01},
    "optimize": {"maximize": "yield", "parameter": "E", "from": 0, "to": 1, "tolerance": 0.02},
}


@pytest.mark.filterwarnings("ignore::brink.BrinkWarning")
@pytest.mark.parametrize("command", ["sweep", "boundary", "optimize", "simulate"])
def test_each_command_gives_the_numbers_of_the_command_line_and_plots(command, tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(STUDY))
    subprocess.run(["brink", command, "study.json", "--out", "out"], cwd=tmp_path, check=True)
    results = getattr(brink, command)(tmp_path / "study.json")
    assert isinstance(results, pd.DataFrame)
    for name, table in results.tables.items():
        expected = pd.read_csv(tmp_path / "out" / f"{name}.csv", dtype=str)
        assert list(table.columns) == list(expected.columns)
        for column in table.select_dtypes("number"):
            np.testing.assert_array_equal(table[column], [float(cell) for cell in expected[column]])
    figure = results.plot()
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_xlabel() in ("b", "t")


def test_a_dict_and_keywords_with_array_axes_are_one_study():
    by_dict = brink.sweep(
        {"model": "holling2", "time": TIME, "paths": 8, "sweep": {"k": np.array([0.5, 1]), "a": [1, 2]}}
    )
    by_keywords = brink.sweep(
        model=brink.models()["holling2"], time=TIME, paths=np.int64(8), k=np.array([0.5, 1]), a=range(1, 3)
    )
    pd.testing.assert_frame_equal(pd.DataFrame(by_dict), pd.DataFrame(by_keywords))
    assert by_dict[["k", "a"]].to_numpy().tolist() == [[0.5, 1], [0.5, 2], [1, 1], [1, 2]]
    pd.testing.assert_frame_equal(pd.DataFrame(brink.sweep(by_dict.record)), pd.DataFrame(by_dict))
    assert len(by_dict.plot().axes) == 8
    assert by_dict.plot().axes[0].get_ylim() == (0.5, 2.5)
    assert by_dict.plot("sweep", figsize=(4, 3)).get_size_inches().tolist() == [4, 3]
    assert by_dict.plot(x="k", y="x_mean").get_xlabel() == "k"


def test_a_pickled_result_keeps_its_tables_record_and_figures():
    original = brink.simulate("leslie-gower", time={"end": 5}, paths=8, backend="reference")
    restored = pickle.loads(pickle.dumps(original))
    pd.testing.assert_frame_equal(restored.tables["bands"], original.tables["bands"])
    assert restored.record == copy.deepcopy(original).record == original.record
    for name in ("paths", "density"):
        drawn, expected = (results.plot(name=name).axes[0].lines[0].get_ydata() for results in (restored, original))
        np.testing.assert_array_equal(drawn, expected)
    assert pickle.loads(pickle.dumps(brink.sweep)) is brink.sweep  # as a pool of processes needs


def test_the_reason_for_using_the_cpu_is_given_once():
    code = "import brink\nfor _ in range(2): brink.sweep('holling2', paths=1, time={'end': 1})"
    no_gpu = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=no_gpu, check=True)
    assert done.stderr.count("using the CPU: ") == 1


def test_explain_prints_as_text_and_holds_the_conditions():
    explanation = brink.explain("holling2", sigma1=0.1, sigma2=0.1)
    assert "Theorem 3.2 holds" in str(explanation)
    assert explanation[explanation["condition"] == "Theorem 3.2"]["holds"].all()
    assert explanation.tables["equilibria"]["x"][0] == pytest.approx(2 / 3)


def test_bad_input_raises_the_message_of_the_command_line(tmp_path):
    path = tmp_path / "study.json"
    path.write_text('{"model": "holling2", "tmie": {}}')
    printed = subprocess.run(["brink", "sweep", path], capture_output=True, text=True, cwd=tmp_path)
    with pytest.raises(brink.InputError) as raised:
        brink.sweep(path)
    assert printed.returncode == 2
    assert printed.stderr == f"brink: {raised.value}\n"
    for bad in (float("nan"), object(), np.ones((2, 2))):
        with pytest.raises(brink.InputError, match="sigma1"):
            brink.sweep("holling2", sigma1=bad)


def test_failed_paths_are_a_python_warning():
    with pytest.warns(brink.BrinkWarning, match="paths failed") as caught:
        brink.sweep({"equations": ["dx = x^2*dt"], "initial": {"x": 1}}, paths=1, backend="reference")
    assert caught[0].filename == __file__


def test_a_warning_about_the_study_comes_before_the_work():
    with warnings.catch_warnings(), pytest.raises(brink.BrinkWarning, match="half of a patch"):
        warnings.simplefilter("error", brink.BrinkWarning)
        brink.sweep("patches", paths=10**9, time={"end": 1e6, "step": 1})


def test_a_long_run_shows_progress_frees_the_gil_and_stops_on_ctrl_c(capsys, tmp_path):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with it ignored
    # The timer's thread can send the signal only if the run lets go of the GIL.
    threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        brink.sweep("holling2", paths=10**9, backend="reference", progress=True, out=tmp_path)
    assert "s left" in capsys.readouterr().err
    assert len(brink.sweep("holling2", paths=1, backend="reference", out=tmp_path, overwrite=True)) == 1


def test_the_cuda_back_end_runs_from_python():
    code = (
        "import brink\n"
        "gpu, cpu = (brink.sweep('holling2', paths=40, time={'end': 2}, backend=b) for b in ('cuda', 'reference'))\n"
        "print(gpu.record['run']['backend'], abs(gpu['x_mean'][0] / cpu['x_mean'][0] - 1) < 2e-3)"
    )
    launcher = os.environ.get("BRINK_GPU_LAUNCHER")
    done = subprocess.run([*filter(None, [launcher]), sys.executable, "-c", code], capture_output=True, text=True)
    if "cannot run" in done.stderr and not os.environ.get("BRINK_REQUIRE_GPU"):
        pytest.skip("no GPU")
    assert done.stdout == "cuda True\n", done.stderr


TEXT = "dx = x(r - x) dt + σ₁ x dB\nr = 1, σ₁ = 0.5, x(0) = 1"


def test_outcomes_of_plain_text_go_on_the_callers_axes() -> None:
    import matplotlib.pyplot as plt

    table = brink.outcomes(TEXT, r=[0.25, 1], sigma1=[0.5, 1])
    assert list(table["outcome"]) == ["x", "none", "x", "x"]
    assert set(table.tables) == {"outcomes", "invasions", "edges", "shares"}
    figure, axes = plt.subplots()
    assert table.plot(ax=axes) is figure
    assert axes.get_ylabel() == "σ₁"
    assert len(axes.collections) == 2
    assert "invasion graph" in table.methods
    assert r"\sigma_{1}" in brink.latex(model=TEXT)


def test_a_list_of_impulses_is_no_axis() -> None:
    table = brink.sweep(TEXT, impulses=[{"at": [1], "set": {"x": 0}}], time={"end": 2}, paths=1, backend="reference")
    assert list(table["x_final"]) == [0]


def test_messages_speak_python(tmp_path: Path) -> None:
    with pytest.raises(brink.InputError, match="^argument time.end: "):
        brink.sweep(TEXT, time={"end": -1})
    with pytest.raises(brink.InputError, match=r"use at most paths=\d+, or brink.sweep\(\)"):
        brink.simulate(TEXT, paths=1e9)
    brink.sweep(TEXT, r=[1, 2], paths=1, backend="reference", out=tmp_path, figures="svg")
    assert (tmp_path / "sweep.svg").exists()
    with pytest.raises(brink.InputError, match="another folder with `out`, or replace them with overwrite=True"):
        brink.sweep(TEXT, paths=2, out=tmp_path)


def test_doctor_finds_the_compiler() -> None:
    assert brink.doctor().set_index("part")["works"]["compiler"] == 1
