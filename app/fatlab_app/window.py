"""The main window. It only assembles the parts."""

import functools
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import (
    QFileDialog,
    QMainWindow,
    QMenu,
    QMessageBox,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from fatlab import __version__
from fatlab.errors import InputError
from fatlab_app.card.page import CardPage
from fatlab_app.fits.page import FitPage
from fatlab_app.fits.table_dialog import TableDialog
from fatlab_app.importing.dialog import ImportDialog
from fatlab_app.notices import Banner, Status
from fatlab_app.page import Page
from fatlab_app.session import Session
from fatlab_app.specimens.page import SpecimensPage
from fatlab_app.subjects import SubjectList
from fatlab_app.welcome import Welcome


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("fatlab")
        self.setAcceptDrops(True)
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 768)) - QSize(16, 48))
        self.session = session = Session(self)
        self.card = CardPage(session)
        self.pages: dict[str, Page] = {
            "Specimens": SpecimensPage(session),
            "Plasticity": FitPage(session, "plasticity"),
            "Life": FitPage(session, "life"),
            "Fatigue limit": FitPage(session, "limit"),
            "Card": self.card,
        }
        self.welcome, self.subjects, self.tabs = Welcome(), SubjectList(session), QTabBar()
        self.banner, self.status = Banner(session), Status(session)
        self._screens = QStackedWidget()
        self._arrange()
        self._needs_study: list[QAction] = []
        self._add_menus()
        self.welcome.browse.connect(self._open_folder)
        self.welcome.chosen.connect(lambda path: session.open([path]))
        self.banner.answer.clicked.connect(self._import_settings)
        self._put: set[Path] = set()
        session.questioned.connect(self._ask)
        session.opened.connect(self._on_opened)
        session.changed.connect(self._retitle)

    def show_page(self, name: str) -> None:
        self.tabs.setCurrentIndex(list(self.pages).index(name))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the source
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        """A folder starts anew; loose files join what is open."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if any(path.is_dir() for path in paths):
            self.session.open(paths)
        else:
            self._add(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.session.close()
        super().closeEvent(event)

    def _arrange(self) -> None:
        stack = QStackedWidget()
        for name, page in self.pages.items():
            self.tabs.addTab(name)
            stack.addWidget(page)
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(stack.setCurrentIndex)
        splitter = QSplitter()
        splitter.addWidget(self.subjects)
        splitter.addWidget(stack)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([260, 1080])
        workbench, centre = QWidget(), QWidget()
        for owner, above, below in (
            (workbench, self.tabs, splitter),
            (centre, self.banner, self._screens),
        ):
            column = QVBoxLayout(owner)
            column.setContentsMargins(3, 2, 3, 0)
            column.addWidget(above)
            column.addWidget(below, 1)
        self._screens.addWidget(self.welcome)
        self._screens.addWidget(workbench)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)

    def _add_menus(self) -> None:
        def add(menu: QMenu, text: str, act: Callable[[], object], keys: str = "") -> QAction:
            action = menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda: act())
            return action

        file, view, help_ = (self.menuBar().addMenu(name) for name in ("&File", "&View", "&Help"))
        add(file, "&Open folder…", self._open_folder, "Ctrl+O")
        add(file, "&Add files…", self._add_files, "Ctrl+Shift+O")
        add(file, "&Type or paste a table…", lambda: TableDialog(self, self.session).open())
        settings = add(file, "&Import settings…", self._import_settings, "Ctrl+I")
        file.addSeparator()
        self._needs_study = [
            settings,
            add(file, "&Export Excel workbook…", lambda: self.card.export(".xlsx"), "Ctrl+E"),
            add(file, "Export &JSON card…", lambda: self.card.export(".json"), "Ctrl+J"),
            *(
                add(view, name, functools.partial(self.show_page, name), f"Ctrl+{number}")
                for number, name in enumerate(self.pages, start=1)
            ),
        ]
        for action in self._needs_study:
            action.setEnabled(False)
        file.addSeparator()
        add(file, "&Quit", self.close, "Ctrl+Q")
        about = f"fatlab {__version__}\nFrom a folder of fatigue test files to a material card."
        add(help_, "&About", lambda: QMessageBox.about(self, "About fatlab", about))

    def _open_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Open a folder of test files"):
            self.session.open([Path(folder)])

    def _add_files(self) -> None:
        self._add([Path(name) for name in QFileDialog.getOpenFileNames(self, "Add files")[0]])

    def _add(self, paths: list[Path]) -> None:
        if paths:
            self.session.add(paths)

    def _ask(self) -> None:
        """The dialog opens by itself only for a question that has not just been put."""
        is_new = set(self.session.questions) - self._put
        self._put = set(self.session.questions)
        if is_new:
            self._import_settings()

    def _import_settings(self) -> None:
        inputs = self.session.asked
        try:
            dialog = ImportDialog(self, inputs.paths, inputs.options, self.session.questions)
        except InputError as error:
            self.session.refuse(str(error))
            return
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(
            lambda: self.session.open(inputs.paths, dialog.options, keep_edits=True)
        )
        dialog.open()

    def _on_opened(self) -> None:
        self._screens.setCurrentIndex(1)
        for action in self._needs_study:
            action.setEnabled(True)
        if self.session.state and not self.session.state.study.specimens:
            self.show_page("Fatigue limit")

    def _retitle(self) -> None:
        if self.session.state:
            self.setWindowTitle(f"{self.session.state.study.material} – fatlab")
