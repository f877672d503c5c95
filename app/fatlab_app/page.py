"""What every page shares: it redraws from the session, but only while it is on show."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from fatlab.card.record import Card
from fatlab_app.session import Session, State


class Page(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        session.changed.connect(self.refresh)
        session.selected.connect(self.refresh)

    def draw(self, state: State) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and self.session.state:
            self.draw(self.session.state)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.refresh()


class PageOfCard(Page):
    """A page that needs the card alone, and so also serves a card opened without its study."""

    def draw_card(self, card: Card) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and self.session.card:
            self.draw_card(self.session.card)
