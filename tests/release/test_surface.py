"""The commands, flags, JSON keys and Python names of version 1.0.0. Later versions may only add to them."""

import inspect
import json
from pathlib import Path

import pytest
import typer.main

import sopcore
from sopcore.cli.main import app

COMMANDS = json.loads(Path(__file__).with_name("flags.json").read_text(encoding="utf-8"))
RUN = "id name note instance status cost iterations seconds created version params budget seed acts"
TRACE = (
    "iteration seconds temperature active_cost best_cost ant_best ant_mean ant_worst uphill_offered uphill_accepted"
    " depositor concentration"
)


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_keeps_its_flags_and_their_defaults(line):
    command = typer.main.get_command(app)
    for word in line.split()[1:]:
        command = command.commands[word]
    options = [p for p in command.params if p.param_type_name == "option"]
    assert {flag: p.default for p in options for flag in p.opts}.items() >= COMMANDS[line]["flags"].items()
    assert len(command.params) - len(options) == COMMANDS[line]["arguments"]


def test_json_keeps_its_keys(cli):
    solved = cli("solve delivery-10 --iterations 20 --save --output best.tour --json")
    parameters = " ".join(COMMANDS["sopcore solve"]["flags"]).split("--json")[1].replace("--", "").replace("-", "_")
    for found, keys in [
        (solved, "cost feasible route names closed iterations seconds seed params interrupted run notes"),
        (solved["params"], parameters),
        (cli("exact delivery-10 --json"), "cost route optimal lower_bound seconds"),
        (cli("info delivery-10 --json"), "name nodes precedences density closed best_known lower_bound notes"),
        (cli("check delivery-10 best.tour --json"), "feasible cost violations"),
        (cli("instances list --json")["instances"][0], "name nodes origin"),
        (cli("runs list --json")["runs"][0], RUN),
        (cli(f"runs show {solved['run']} --json"), f"{RUN} route command"),
    ]:
        assert set(keys.split()) - set(found) == set()


@pytest.mark.parametrize(
    ("name", "by_position", "defaults"),
    [
        ("read", "path", {"precedences": None, "fix_ends": False}),
        (
            "Instance",
            "name matrix labels coordinates decimals closed",
            {"labels": None, "coordinates": None, "decimals": 0, "closed": False},
        ),
        (
            "solve",
            "instance params",
            {"params": None, "iterations": None, "time_limit": None, "target": None, "seed": 1},
        ),
        ("solve_exact", "instance", {"time_limit": 60, "memory_limit": 4}),
        ("check", "instance route", {}),
    ],
)
def test_a_function_keeps_its_arguments(name, by_position, defaults):
    arguments = inspect.signature(getattr(sopcore, name)).parameters
    assert list(arguments)[: len(by_position.split())] == by_position.split()
    assert {key: arguments[key].default for key in defaults} == defaults


def test_results_keep_their_fields():
    instance = sopcore.Instance("tiny", [[0, 4, 9], [2, 0, 1], [-1, 3, 0]])
    result, exact = sopcore.solve(instance, iterations=20), sopcore.solve_exact(instance)
    verdict = sopcore.check(instance, result.route)
    assert (result.cost, result.route, result.feasible, result.iterations, result.seed) == (5, [0, 1, 2], True, 20, 1)
    assert (result.params, list(result.trace)[:12]) == (sopcore.Params(), TRACE.split())
    assert (exact.cost, exact.route, exact.optimal, exact.lower_bound) == (5, [0, 1, 2], True, 5)
    assert (verdict.feasible, verdict.cost, list(verdict.violations)) == (True, 5, [])
    assert min(result.seconds, exact.seconds) >= 0
    assert (instance.nodes, instance.label(0), issubclass(sopcore.SopError, ValueError)) == (3, "1", True)
