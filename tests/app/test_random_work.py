"""Random edits, undo, save and reopen: the window, the command line and a script agree."""

import json

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from typer.testing import CliRunner

from fatlab import Card, InputError, Study
from fatlab.cli.main import app

NAMES = st.sampled_from(["A1", "A2", "A3"])
LAW = "armstrong-frederick"


def call(method, *arguments, **keywords):
    return st.tuples(st.just(method), st.tuples(*arguments), st.fixed_dictionaries(keywords))


CALLS = st.one_of(
    call("exclude", NAMES, st.just("Odd.")),
    call("exclude", NAMES, cycles=st.tuples(st.integers(0, 6), st.integers(5, 9))),
    call("include", NAMES),
    call("overrule", NAMES, life=st.none() | st.integers(3, 5000)),
    call(
        "overrule", NAMES, midlife=st.integers(1, 9), temperature=st.sampled_from([None, 20, 400])
    ),
    call(
        "hold", st.just("energy"), st.fixed_dictionaries({"beta": st.sampled_from([None, -0.6, 0])})
    ),
    call("bound", st.just(LAW), st.just("gamma"), st.none(), st.sampled_from([None, 400, 900])),
    call("with_options", st.just("manson"), st.just({"regression": "level-on-life"})),
    call("keep", st.sampled_from(["energy", "linear-kinematic"]), st.booleans()),
    call("pooled", st.booleans()),
    call("named", st.text("aé=<", min_size=1, max_size=3)),
    call("described", batch=st.sampled_from(["", "B7"])),
)


def test_the_window_the_command_line_and_a_script_give_one_card(user, campaign, tmp_path):
    session, fresh, saves = user.window.session, Study.open(campaign), []

    def replayed(calls):
        study = fresh
        for method, arguments, keywords in calls:
            study = getattr(study, method)(*arguments, **keywords)
        return study

    class Work(RuleBasedStateMachine):
        """`done` and `undone` are the calls that the window should have in force and in reserve."""

        def __init__(self):
            super().__init__()
            self.opened, self.done, self.undone = [], [], []
            session.open([campaign])
            user.wait()

        @rule(calls=st.lists(CALLS, min_size=1, max_size=2))
        def edit(self, calls):
            for each in calls:
                session.edit(lambda study, c=each: getattr(study, c[0])(*c[1], **c[2]))
                before = [*self.opened, *self.done]
                try:
                    changed = len(replayed([*before, each]).history) > len(replayed(before).history)
                except InputError:
                    changed = False
                if changed:
                    self.done, self.undone = [*self.done, each], []

        @rule()
        def undo(self):
            session.undo()
            self.done, self.undone = self.done[:-1], self.undone + self.done[-1:]

        @rule()
        def redo(self):
            session.redo()
            self.done, self.undone = self.done + self.undone[-1:], self.undone[:-1]

        @rule(reopen=st.booleans())
        def save(self, reopen):
            saves.append(path := tmp_path / f"{len(saves)}.fatlab")
            user.picks(path)
            user.menu("Save the study as")
            arguments = ["card", str(path), "-o", str(tmp_path / "card.json"), "--material"]
            for name in (user.study.material, "refitted"):
                assert CliRunner().invoke(app, [*arguments, name]).exit_code == 0
                written = Card.model_validate(json.loads((tmp_path / "card.json").read_bytes()))
                assert written == replayed(self.opened + self.done).named(name).card()
            if reopen:
                user.drop(path)
                self.opened, self.done, self.undone = self.opened + self.done, [], []

        @invariant()
        def same_card(self):
            user.wait()
            assert session.card == replayed(self.opened + self.done).card()

    quick = settings(max_examples=8, stateful_step_count=16, phases=[Phase.generate])
    run_state_machine_as_test(Work, settings=quick)
    assert len(saves) > 5
