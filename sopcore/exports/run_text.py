"""A run as text: its trace, its settings, and the command that makes it again."""

import json
import shlex

from sopcore.engine import trace
from sopcore.formats.writer import file_name
from sopcore.store.records import Run
from sopcore.store.store import Store


def trace_csv(rows: trace.Rows) -> str:
    return trace.to_frame(rows).to_csv(index=False, lineterminator="\n", float_format="%.15g")


def settings_json(run: Run) -> str:
    return json.dumps({"instance": run.instance_name, **run.recipe.to_dict(), "version": run.version}, indent=2)


def command_line(store: Store, run: Run) -> str:
    """It names the library's instance, or else the file that the instance is exported as."""
    recipe, instance = run.recipe, store.instances.get(run.instance)
    by_name = store.library.holds(instance) and not instance.name.startswith("-")
    words = ["sopcore", "solve", instance.name if by_name else file_name(instance.name, ".sop")]
    shown = {"algorithm": recipe.params.algorithm, "local_search": recipe.params.local_search}
    for name, value in (shown | recipe.params.changed() | recipe.budget.to_dict() | {"seed": recipe.seed}).items():
        words += [f"--{name.replace('_', '-')}", str(value)]
    for act in recipe.acts:
        words += ["--act", f"{act.iteration}:{act.kind}:{act.value}"]
    if recipe.initial_route:
        words += ["--initial-route", ",".join(map(instance.label, recipe.initial_route))]
    return shlex.join(words)
