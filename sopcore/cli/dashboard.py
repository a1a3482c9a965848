"""``sopcore app`` and ``sopcore lessons``."""

from typing import Annotated

import typer

from sopcore.cli import common


def app(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8501,
    host: Annotated[str, typer.Option(help="0.0.0.0 serves a class, behind an access code.")] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    classroom: Annotated[
        bool, typer.Option("--classroom", help="Ask for the access code on loopback too, as behind a TLS proxy.")
    ] = False,
    visitor_seconds: Annotated[float, common.number("A visitor's CPU seconds for one job.", "[1, inf]")] = 60,
    visitor_jobs: Annotated[int, typer.Option(min=1, help="A visitor's jobs, waiting or running, at once.")] = 2,
    visitor_megabytes: Annotated[float, common.number("A visitor's stored data.", "[1, inf]")] = 50,
) -> None:
    """Open the dashboard."""
    from sopcore.jobs.permissions import Limits
    from sopcore.ui.server.launch import serve

    serve(host, port, not no_browser, classroom, Limits(visitor_seconds, visitor_jobs, visitor_megabytes))


def lessons(seeds: Annotated[int, typer.Option(min=1, help="Seeds 1 to this.")] = 20) -> None:
    """Check what each lesson claims. The exit status is 1 if a claim holds in under 80% of the seeds."""
    from sopcore.teaching.lessons import LESSONS

    weak = 0
    for lesson in LESSONS.values():
        held = sum(lesson.holds(seed) for seed in range(1, seeds + 1))
        weak += held < 0.8 * seeds
        print(f"{held:3} of {seeds}  {lesson.title}: {lesson.claim}", flush=True)
    raise typer.Exit(1 if weak else 0)
