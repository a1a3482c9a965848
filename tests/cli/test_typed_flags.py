import pytest
import typer.main

from sopcore.cli.main import app


def lines(command, line=""):
    """Each flag whose default is a fraction, after its command."""
    for name, child in getattr(command, "commands", {}).items():
        yield from lines(child, f"{line} {name}")
    yield from (f"{line} {flag.opts[0]}" for flag in command.params if isinstance(flag.default, float))


@pytest.mark.parametrize("line", list(lines(typer.main.get_command(app))))
def test_no_flag_is_left_to_the_strict_parser_of_floats(cli, line):
    command, flag = line.rsplit(maxsplit=1)
    assert f"{flag} NUMBER" in cli(f"{command} --help")[1]


def test_flags_take_numbers_as_they_are_typed(cli, tmp_path):
    cli("generate random --nodes 12 --seed 1,000 --density 0,25 --max-cost 600,000 -o typed.sop")
    cli("generate random --nodes 12 --seed 1000 --density 0.25 --max-cost 600000 -o plain.sop")
    assert (tmp_path / "typed.sop").read_text() == (tmp_path / "plain.sop").read_text()
    assert cli("exact delivery-10 --time-limit 30,5 --memory-limit 0,5 --json")["optimal"]
    solved = cli("solve delivery-10 --algorithm EACS_SA --lambda 0,999 --gamma 0,5 --iterations 1,000 --json")
    assert [solved["params"][name] for name in ("algorithm", "cooling", "initial_acceptance")] == [
        "eacs-sa",
        0.999,
        0.5,
    ]
    assert solved["iterations"] == 1000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exact delivery-10 --time-limit 1,500", "write 1500 or 1.5"),
        ("generate random --nodes many", "must be a whole number, not 'many'"),
        ("app --visitor-seconds 0,5", "must be a number in [1, inf]"),
    ],
)
def test_what_is_ambiguous_or_no_number_is_refused(cli, line, message):
    status, _, errors = cli(line)
    assert (status, message in errors) == (2, True), errors
