"""A link made with version 1.0.0 keeps its meaning, also where it leaves a default out."""

from urllib.parse import parse_qsl, urlsplit

import pytest

from sopcore import Params
from sopcore.colony.params import Budget
from tests.helpers import stored_run

PLAIN = {"algorithm": "acs-sa", "local_search": "none"}
VIEW = "x=seconds&order=route&marks=active,optimal"


def fields(address):
    return dict(parse_qsl(urlsplit(address).query))


def started(tab, address, field):
    """Press Start, and give the id that the address then carries."""
    tab.open(address).click("Start")
    return tab.until(lambda: fields(tab.page.url).get(field))


@pytest.mark.parametrize(
    ("address", "instance", "params", "budget", "seed"),
    [
        ("/?seed=4", "delivery-50", Params(**PLAIN), Budget(600_000), 4),
        (
            "/?instance=random-60&algorithm=eacs-sa&local_search=sop3&cooling=0.999&initial_acceptance=0.5&ants=7"
            "&time_limit=2&target=5&seed=2",
            "random-60",
            Params(local_search="sop3", cooling=0.999, initial_acceptance=0.5, ants=7),
            Budget(None, 2, 5),
            2,
        ),
    ],
    ids=["defaults", "given"],
)
def test_live_run(tab, server, address, instance, params, budget, seed):
    run = server.store.runs.get(started(tab, address, "run"))
    assert (run.instance_name, run.recipe.params, run.recipe.budget, run.recipe.seed) == (
        instance,
        params,
        budget,
        seed,
    )


def test_compare(tab, server):
    runs = server.store.runs.of_job(started(tab, "/Compare?lanes=3&b.beta=2&c.schedule=lam&seed=3", "job"))
    assert [run.recipe.params for run in runs] == [
        Params(algorithm="acs", local_search="none"),
        Params(algorithm="eacs-sa", local_search="none", beta=2),
        Params(**PLAIN, schedule="lam"),
    ]
    assert {(run.instance_name, run.recipe.budget, run.recipe.seed) for run in runs} == {
        ("delivery-30", Budget(400_000), 3)
    }


@pytest.mark.parametrize(
    ("address", "instances", "seeds", "budget", "variants"),
    [
        (
            "/Compare?view=seeds&instance=delivery-10&iterations=20",
            ["delivery-10"],
            10,
            Budget(20),
            [Params(algorithm=name, local_search="none") for name in ("acs", "eacs-sa")],
        ),
        (
            "/Tune?racing=on",
            ["delivery-50"],
            12,
            Budget(100_000),
            [
                Params(**PLAIN, cooling=c, initial_acceptance=g)
                for c in (0.999, 0.9995, 0.9999)
                for g in (0.1, 0.5, 0.9)
            ],
        ),
        (
            "/Tune?instances=delivery-10|random-60&sweep=beta&against=none&values.beta=1,2&iterations=20&seeds=2&ants=3",
            ["delivery-10", "random-60"],
            2,
            Budget(20),
            [Params(**PLAIN, ants=3, beta=beta) for beta in (1, 2)],
        ),
    ],
    ids=["seeds", "defaults", "given"],
)
def test_experiments(tab, server, address, instances, seeds, budget, variants):
    experiment = server.store.experiments.get(started(tab, address, "experiment"))
    server.store.experiments.stop(experiment.id)
    plan = experiment.plan
    assert (plan.instances, plan.seeds, plan.budget, plan.variants) == (instances, seeds, budget, variants)


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        (f"/?run=RUN&{VIEW}&present=1", "delivery-10"),
        (f"/Runs?runs=RUN&search=RUN&instance=delivery-10&status=finished&{VIEW}", "delivery-10"),
        ("/Instances?instance=paint-line-26&search=paint&view=check", "paint-line-26"),
        ("/Learn?topic=microscope&iteration=3&scene=2&ants=2&seed=5", "Ant 1 stands at"),
        ("/Learn?topic=local-search&seed=2", "Predict first"),
    ],
    ids=["live", "runs", "instances", "microscope", "lesson"],
)
def test_a_page_opens_and_keeps_its_fields(tab, server, address, shown):
    address = address.replace("RUN", stored_run(server.store).id)
    tab.open(address).see(shown)
    tab.page.wait_for_selector("[data-test-script-state=notRunning]")
    assert "ignored" not in tab.page.locator("body").inner_text()
    assert fields(tab.page.url).items() >= fields(address).items()
