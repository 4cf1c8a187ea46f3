"""Getting the postcodes that a case lacks. Nothing is downloaded until the user agrees."""

from typing import Any
from urllib.parse import urlsplit

from PySide6.QtWidgets import QWidget

from ....core.control import Control
from ....core.messages import InputError, Message
from ....core.schema import find
from ....core.text import listed
from ....location.places import download
from ....location.places.gazetteer import country_name
from ....location.places.postcode_files import SETTING
from ...widgets import dialogs
from ...widgets.basics import button, column, label, row
from ...widgets.question import Question
from .map_state import MapState


class PostcodeOffer(QWidget):
    def __init__(self, state: MapState) -> None:
        super().__init__()
        self.state, self.document = state, state.document
        self._job = self.document.new_job()
        self.text = label(wrap=True)
        self.fetch = button("", self._fetch, "primary")
        self.choose = button("Choose a file…", self._choose, "link")
        self.setLayout(column(self.text, row(self.fetch, self.choose, None, spacing=2), spacing=6))
        self._job.busy_changed.connect(self.fetch.setDisabled)

    @property
    def _countries(self) -> list[str]:
        review = self.state.review
        return review.placing.countries_without_postcodes if review else []

    @property
    def is_needed(self) -> bool:
        return bool(self._countries)

    def refresh(self) -> None:
        self.setVisible(self.is_needed)
        if "" in self._countries:
            self.text.setText("Planner needs to know which country the postcodes are in.")
            self.fetch.setText("Country…")
        elif self.is_needed:
            where = listed(map(country_name, self._countries), most=4)
            self.text.setText(f"Planner has no postcodes for {where} yet. GeoNames has them, free.")
            self.fetch.setText("Download…")

    def _fetch(self) -> None:
        countries, source = self._countries, download.GEONAMES
        if "" in countries:
            self._ask_for_country()
            return
        question = f"Download the postcodes of {listed(map(country_name, countries))}?"
        consequence = (
            f"Planner fetches {listed(f'{code}.zip' for code in countries)} from "
            f"{urlsplit(source).hostname} once, and keeps it on this computer. None of your "
            "addresses is sent. The data is by GeoNames, under CC BY 4.0."
        )
        if not dialogs.confirm(self, question, consequence, "Download"):
            return

        def work(control: Control) -> list[Message]:
            """One country that fails does not keep the others out."""
            faults = []
            for country in countries:
                try:
                    download.download_postcodes(country, control, source)
                except InputError as fault:
                    faults += fault.messages
            return faults

        def done(faults: list[Message]) -> None:
            if faults:
                dialogs.report(self, "The download failed.", faults)
            if len(faults) < len(countries):
                self.document.revise(lambda case: case, "Place by postcode")

        self._job.start(work, done, "Downloading postcodes")

    def _ask_for_country(self) -> None:
        field = find("Country", self.document.problem.settings)
        assert field

        def use(values: dict[str, Any]) -> None:
            self.document.set_setting(field.name, values[field.name])

        text = "Which country are the postcodes in? Enter its name, or a code such as DE."
        Question(self.state.canvas, "Country", text, [field], {}, use)

    def _choose(self) -> None:
        if path := dialogs.choose_file(self, (".zip", ".txt"), "GeoNames postcodes"):
            review, chosen = self.state.review, self.document.case.settings[SETTING]
            of_use = chosen and review and len(review.placing.postcodes.found)
            self.document.set_setting(SETTING, f"{chosen}; {path}" if of_use else str(path))
