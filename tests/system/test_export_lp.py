"""LP files, solved by two readers that share no code."""
import re
import subprocess

import pytest

from baseline_support import MILP_SOLVERS, end_of, flat_request, proved_front, small_request
from support import PATIENCE, example


def export(daemon, request, folder, **members):
    reply = daemon.post("/v1/exports/lp", {**request, **members})
    assert reply.status == 200, reply
    (name, text), = reply.json["files"].items()
    (folder / name).write_text(text)
    return folder / name


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True,
                          timeout=PATIENCE).stdout


def optima(path):
    """What CBC and GLPK make of the file; None for no solution."""
    cbc = output_of("cbc", path, "solve", "solution", "stdout")
    assert "###" not in cbc, cbc  # how its reader complains
    found = re.search(r"^(Optimal|Infeasible|Integer infeasible) - objective value (\S+)", cbc, re.M)
    glpk = output_of("glpsol", "--lp", path, "-w", "/dev/stdout")
    status, value = re.search(r"^s mip \d+ \d+ ([on]) (\S+)", glpk, re.M).groups()
    return (round(float(found[2])) if found[1] == "Optimal" else None,
            round(float(value)) if status == "o" else None)


@pytest.mark.parametrize("seed", range(20, 24))
def test_the_optimum_is_an_end_of_the_proved_front(shared_daemon, tmp_path, seed):
    request = small_request(seed)
    front = proved_front(shared_daemon, request)
    for solver in MILP_SOLVERS:
        path = export(shared_daemon, request, tmp_path, solver=solver)
        least = end_of(front, solver)[0][solver.endswith("k")] if front else None
        assert path.name == f"{solver}.lp"
        assert optima(path) == (least, least), solver


def test_as_printed_has_the_papers_rows_and_variables_and_no_others(shared_daemon, tmp_path):
    tasks, cores, bandwidth, cache = 2, 3, 3, 3
    request = flat_request(cores, [1] * tasks)
    assert optima(export(shared_daemon, request, tmp_path)) == (1, 1)

    printed = export(shared_daemon, request, tmp_path, options={"as_printed": True})
    assert optima(printed) == (cores, cores)
    alphas = tasks * bandwidth * cache * cores
    rows, columns = tasks + 3 * cores + 2 + 2 * alphas, (tasks + bandwidth + cache) * cores + alphas
    summary = output_of("glpsol", "--check", "--lp", printed)
    assert f"{rows} rows, {columns} columns" in summary
    assert f"{columns} integer variables, all of which are binary" in summary


def test_task_names_stay_comments(shared_daemon, tmp_path):
    request = flat_request(3, [1] * 3)
    for task, name in zip(request["tasks"], ["a\nEnd\n", "*\\ Maximize", "é" * 100]):
        task["name"] = name
    path = export(shared_daemon, request, tmp_path, solver="mip-b")
    assert optima(path) == (1, 1)
    assert path.read_text().startswith('\\ task 0 is "a\\u000aEnd\\u000a"\n')
    assert max(map(len, path.read_text().splitlines())) < 510


def test_the_example_is_read_at_full_size(shared_daemon, tmp_path):
    for solver in ["ilp-k", "mip-k"]:
        path = export(shared_daemon, example(), tmp_path, solver=solver)
        assert "warning" not in output_of("glpsol", "--check", "--lp", path)
        assert ("reconstruction" in path.read_text()) == (solver == "mip-k")


def test_a_solver_with_no_model_is_refused(shared_daemon):
    reply = shared_daemon.post("/v1/exports/lp", {**example(), "solver": "cam"})
    assert reply.status == 422 and "ilp-b" in reply.json["detail"]
