import pytest

from crm.sync.reconciling import reconcile


@pytest.mark.parametrize(
    ("name", "ours", "theirs", "agreed", "strategy", "way"),
    [
        ("job_title", "a", "b", ["a", "a"], "target_wins", "take"),
        ("job_title", "b", "a", ["a", "a"], "source_wins", "send"),
        ("job_title", "a", None, ["a", "a"], "manual", "take"),
        ("job_title", "a", "A", ["a", "A"], "manual", None),
        ("job_title", "b", "b", ["a", "a"], "manual", None),
        ("job_title", "b", "c", ["a", "a"], "source_wins", "take"),
        ("job_title", "b", "c", ["a", "a"], "target_wins", "send"),
        ("job_title", "b", "c", ["a", "a"], "manual", "ask"),
        ("job_title", "a", None, None, "source_wins", "send"),
        ("job_title", None, "a", None, "target_wins", "take"),
        ("stage", "lead", "customer", None, "target_wins", "take"),
        ("email", "a", None, ["a", "a"], "source_wins", None),
        ("do_not_contact", True, False, [True, True], "source_wins", "send"),
        ("do_not_contact", False, True, [True, True], "target_wins", "take"),
    ],
)
def test_which_way_a_value_goes(name, ours, theirs, agreed, strategy, way):
    plan = reconcile({name: ours}, {name: theirs}, {name: agreed} if agreed else {}, (), lambda _: strategy, bool)
    assert [each for each in ("take", "send", "ask") if getattr(plan, each)] == ([way] if way else [])
