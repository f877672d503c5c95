"""Ask who approves the card."""

from PySide6.QtWidgets import QWidget

from fatlab.study.history import approvals
from fatlab.wording import count
from fatlab_app.prompts import TextPrompt
from fatlab_app.session import Session


def ask(parent: QWidget, session: Session) -> None:
    if not (state := session.state):
        return
    warnings = len({text for fit in state.card.fits for text in fit.warnings})
    TextPrompt(
        parent,
        "Approve",
        f"The card has {count(len(state.card.fits), 'fit')} and {count(warnings, 'warning')}. Who "
        "approves it? The name stands in every export. Any later change makes the card a draft of "
        "the next revision.",
        [each.approved_by or "" for each in reversed(approvals(state.study.history))],
        lambda name: session.change(lambda study, progress: study.approve(name, progress)),
    )
