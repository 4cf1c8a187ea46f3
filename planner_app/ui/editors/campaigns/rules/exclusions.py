"""The exclusions: who must never get which contacts."""

from dataclasses import replace

from .....campaigns.tables import CUSTOMERS, EXCLUSIONS
from .....campaigns.wording import exclusion_sentence
from .....core.text import counted
from ....widgets.basics import column, label, row
from ..campaign_state import CampaignState
from ..condition import ask_for_condition, condition_words, head_count
from ..entry_list import Entry
from .page import RulePage
from .sentence import Sentence

_QUESTION = "Who must not be contacted?"


class _ExclusionSentence(Sentence):
    def __init__(self, state: CampaignState) -> None:
        super().__init__(EXCLUSIONS, state)
        first = row(
            *(label("No contact by"), self.channels("Channels")),
            *(label("about"), self.products("Target products")),
            *(label("in"), self.campaigns(), None),
        )
        second = row(
            *(label("for"), self.customers(_QUESTION, 380)),
            *(label("called"), self.line("Name", 180, "(optional)"), None),
        )
        self.setLayout(column(first, second, margin=(14, 8), spacing=6))


class ExclusionsPage(RulePage):
    noun, article = "exclusion", "an"
    purpose = (
        "An exclusion keeps some customers out of some contacts: no email to those who have not "
        "agreed to it, say. It goes by the columns of your customer table, and asks for that file "
        "if there is none yet."
    )

    def __init__(self, state: CampaignState) -> None:
        super().__init__(state, EXCLUSIONS, _ExclusionSentence(state))

    def list_entries(self) -> list[Entry]:
        people, entries = self.state.people, []
        for rule in self.state.outline.exclusions:
            words = replace(rule, customers=condition_words(people, rule.customers))
            sentence = exclusion_sentence(words)
            fault = self.state.document.faults_in(EXCLUSIONS.name, rule.row).get(CUSTOMERS.name)
            entries.append(
                Entry(
                    rule.row,
                    rule.name or f"Exclusion {rule.row + 1}",
                    fault or "",
                    scope=sentence,
                    alarming=bool(fault),
                    amounts=head_count(people, rule.customers),
                )
            )
        return entries

    def describe_reach(self, row: int) -> str:
        outline = self.state.outline
        count = int(outline.exclusions[row].covers(outline.calendar).sum())
        return f"Applies to {count:,} of {counted(len(outline.names), 'activity', 'activities')}."

    def add_rule(self) -> None:
        """Who it is about comes first, since a blank exclusion would bar every contact."""
        ask_for_condition(
            self, self.state, _QUESTION, "", lambda who: self.insert({"Customers": who})
        )
