import numpy as np
import pandas as pd
import pytest
import scikit_posthocs
from scipy import stats

from sopcore import Params
from sopcore.analysis import curves, significance, tables
from sopcore.analysis.labels import setting_labels
from sopcore.analysis.results import marked, verdict
from sopcore.engine.forecast import format_cooling, hot_warning
from sopcore.engine.layout import nearest_neighbour_cost
from sopcore.engine.trace import COLUMNS
from sopcore.library.samples import load_sample, sample_values
from sopcore.problem.path import path_form
from sopcore.teaching.lessons import LESSONS


def samples(seed, groups):
    random = np.random.default_rng(seed)
    return [random.integers(0, random.choice([4, 1000]), random.integers(4, 15)) + shift for shift in range(groups)]


@pytest.mark.parametrize("seed", range(12))
def test_the_tests_agree_with_scipy_and_scikit_posthocs(seed):
    a, b = samples(seed, 2)
    assert significance.rank_sum(a, b).p == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    assert significance.superiority(a, b) == pytest.approx(np.mean([(x < y) + (x == y) / 2 for x in a for y in b]))
    groups = samples(seed, 4)
    ours = significance.kruskal_dunn(groups)
    assert (ours.statistic, ours.p) == pytest.approx(tuple(stats.kruskal(*groups)))
    assert ours.pairwise == pytest.approx(scikit_posthocs.posthoc_dunn(groups, p_adjust="bonferroni").to_numpy())


@pytest.mark.parametrize("shape", [(1, 2, 6), (1, 3, 6), (3, 3, 6)])
def test_all_equal_samples_do_not_differ(shape):
    assert "no significant difference" in verdict(np.full(shape, 7.0), "abc")
    assert "p = 1.000" in verdict(np.full(shape, 7.0), "abc")


def test_mack_skillings_on_the_textbooks_example(data):
    values = pd.read_csv(data / "mack_skillings_example.csv")["value"].to_numpy().reshape(3, 4, 3)
    test = significance.mack_skillings(values)
    assert (test.statistic, test.p) == pytest.approx((12.92735, 0.004796), abs=1e-5)
    assert [(a + 1, b + 1) for a in range(4) for b in range(a, 4) if test.differs(a, b)] == [(2, 3), (2, 4)]
    table = marked(test, "abcd")
    assert (table["(3)"][1][-1], table["(2)"][2][-1]) == ("−", "+")


def test_mack_skillings_with_one_run_a_cell_is_friedmans_test():
    values = np.random.default_rng(1).random((9, 4))
    assert significance.mack_skillings(values[..., None]).statistic == pytest.approx(
        stats.friedmanchisquare(*values.T)[0]
    )


def test_the_verdict_says_what_is_true():
    low, high = np.arange(10.0), np.arange(10.0) + 100
    assert verdict(np.array([[high, low]]), "ab").startswith("“b” is significantly better than “a”")
    assert verdict(np.array([[high, low]])[..., :3], "ab").startswith("Too few runs")
    assert "no significant difference" in verdict(np.array([[low + 0.5, low]]), "ab")
    assert verdict(np.array([[low + 0.5, high, low]]), "abc").startswith("“c” ranks best, but cannot be told from “a”.")


def rows_of(**columns):
    return pd.DataFrame(columns).reindex(columns=COLUMNS, fill_value=0).to_numpy(float)


def test_thinning_keeps_the_ends_the_extremes_and_every_new_best():
    active = np.random.default_rng(1).normal(1000, 50, 20_000)
    rows = rows_of(
        iteration=np.arange(1, 20_001),
        active_cost=active,
        best_cost=np.minimum.accumulate(active + np.arange(20_000) % 7),
    )
    thin = curves.for_drawing(rows)
    assert len(thin) < 1100
    assert (thin[0, 0], thin[-1, 0], thin[:, 3].max(), thin[:, 3].min()) == (1, 20_000, active.max(), active.min())
    assert set(thin[:, 4]) == set(rows[:, 4])


def test_curves_over_repeats_by_hand():
    runs = [rows_of(iteration=[1, when, 10], best_cost=[9, cost, cost]) for when, cost in ((2, 1), (4, 3), (6, 8))]
    assert curves.band(runs, "best_cost", "iteration", 10).iloc[3].tolist() == [4, 2, 3, 6]
    assert curves.reached(runs, 3, "iteration").to_numpy().tolist() == [[0, 0], [2, 1 / 3], [4, 2 / 3], [10, 2 / 3]]
    counts = rows_of(iteration=[10, 20, 30], uphill_offered=[10, 30, 30], uphill_accepted=[5, 10, 10])
    assert curves.acceptance_rate(counts) == pytest.approx([0.5, 0.25, np.nan], nan_ok=True)


def test_labels_show_only_what_differs_and_all_digits_of_lambda():
    assert setting_labels([Params(cooling=0.9999999), Params(algorithm="acs")]) == [
        "EACS-SA, λ 0.9999999",
        "ACS, λ auto",
    ]
    assert format_cooling(np.exp(-1e-6)) == "0.999999"
    assert "still 90% of T0" in hot_warning(Params(cooling=0.9999), 1000)
    assert hot_warning(Params(cooling=0.9999), 100_000) is None


def test_names_stay_text_in_csv_and_latex():
    table = pd.DataFrame({"Name": ["=1+1", r"\input{x} $a_b$ 5% λ"], "Gap": [-1.5, 2.0]})
    assert tables.to_csv(table).splitlines()[1] == "'=1+1,-1.5"
    assert r"\textbackslash{}input\{x\} \$a\_b\$ 5\% $\lambda$ & 2 \\" in tables.to_latex(table)


def test_the_first_lessons_answer_is_the_only_true_one():
    assert nearest_neighbour_cost(path_form(load_sample("delivery-10"))) > sample_values()["delivery-10"]["cost"]
    assert sum(LESSONS["problem"].holds(seed) for seed in range(1, 21)) >= 16
