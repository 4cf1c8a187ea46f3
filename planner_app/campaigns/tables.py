"""The tables of a campaign case and of its plan."""

from enum import StrEnum
from functools import partial

from ..core.schema import Field, Kind, Table
from .preparing.written_forms import restate
from .suggestions import suggested_budgets, suggested_exclusions

ALL = "ALL"


class Type(StrEnum):
    MINIMUM_ASSIGNMENT = "Minimum assignment"
    MAXIMUM_ASSIGNMENT = "Maximum assignment"
    BUDGET = "Budget"
    MINIMUM_SALES = "Minimum sales"
    MAXIMUM_SALES = "Maximum sales"
    MINIMUM_CONTACT = "Minimum contact"
    MAXIMUM_CONTACT = "Maximum contact"

    @property
    def is_minimum(self) -> bool:
        return self.startswith("Minimum")

    @property
    def per_customer(self) -> bool:
        return self.endswith("contact")

    @property
    def counts_sales(self) -> bool:
        return self.endswith("sales")

    @property
    def always_hard(self) -> bool:
        return self in (Type.MAXIMUM_ASSIGNMENT, Type.BUDGET, Type.MAXIMUM_CONTACT)


def _selection(name: str, what: str, vocabulary: str, *aliases: str, needed: bool = False) -> Field:
    return Field(
        name,
        Kind.TEXT,
        f"{what}, separated by semicolons. Blank or ALL means all.",
        required=needed,
        blank_allowed=True,
        aliases=aliases,
        placeholder="all",
        vocabulary=vocabulary,
        any_case=True,
    )


def _condition(who: str) -> Field:
    text = f"{who}, by the columns of Customers: Segment = Senior; Student and Age >= 18."
    return Field("Customers", Kind.TEXT, f"{text} Blank means all.", False, placeholder="all")


def _label(name: str, kind: Kind, text: str, vocabulary: str, *aliases: str) -> Field:
    return Field(name, kind, text, False, aliases=aliases, vocabulary=vocabulary, any_case=True)


_CUSTOMER = Field("Customer", Kind.NAME, "The customer's name or number.", aliases=("Customer ID",))
_PRODUCT_ALIASES = ("Target product", "Products", "Product")
_PROBABILITY = Field(
    "Response probability",
    Kind.NUMBER,
    "The chance that the contact leads to a sale.",
    minimum=0,
    maximum=1,
)

ACTIVITIES = Table(
    "Activities",
    "Each row is one mailing, call round or other contact, on one day or within a span of days.",
    (
        Field("Activity", Kind.NAME, "A name of its own.", aliases=("Activity ID",)),
        Field(
            "Day",
            Kind.DAY,
            "When customers are contacted, or the first day on which they may be.",
            aliases=("Date", "First day", "Start day", "Start date"),
        ),
        Field(
            "Channel",
            Kind.TEXT,
            "How they are contacted, such as email or call center.",
            vocabulary="channel",
            any_case=True,
        ),
        _label(
            "Target products",
            Kind.TEXT,
            "What is promoted, separated by semicolons.",
            "product",
            *_PRODUCT_ALIASES,
        ),
        Field(
            "Cost",
            Kind.NUMBER,
            "The cost of one contact.",
            minimum=0,
            aliases=("Cost per contact",),
        ),
        _label("Campaign", Kind.TEXT, "The campaign it belongs to.", "campaign"),
        Field(
            "Margin",
            Kind.NUMBER,
            "What one sale earns, before the cost of the contact.",
            required=False,
            aliases=("Margin per sale",),
        ),
        Field(
            "Last day",
            Kind.DAY,
            "With one, Planner picks each customer's day from Day to Last day.",
            required=False,
            aliases=("Last date", "End day", "End date"),
        ),
        Field(
            "Weekdays",
            Kind.TEXT,
            "The days of the week that may be picked, such as Mon-Fri or Tue; Thu.",
            required=False,
            placeholder="all",
        ),
        _condition("Who may get it"),
        Field(
            "Control share",
            Kind.NUMBER,
            "The share of the chosen customers to hold out of the list, to measure its effect.",
            required=False,
            minimum=0,
            maximum=1,
        ),
    ),
    key=("Activity",),
    aliases=("table1",),
    restate=partial(restate, "Activities"),
    offers=suggested_budgets,
    strict=True,
)

ELIGIBILITY = Table(
    "Eligibility",
    "Each row is an offer: an activity that a customer may get, and what it is worth. Scores may "
    "stand in for this table.",
    (
        _CUSTOMER,
        Field(
            "Activity",
            Kind.NAME,
            "One of the Activities, or a Campaign for all of its activities.",
            aliases=("Activity ID",),
            refers_to=("Activities", "Activity"),
            or_in="Campaign",
        ),
        Field(
            "Expected profit",
            Kind.NUMBER,
            "With the contact's cost already deducted. If blank, Response probability x Margin "
            "- Cost.",
            required=False,
        ),
        _PROBABILITY,
        Field(
            "Margin",
            Kind.NUMBER,
            "What a sale to this customer earns; if blank, the activity's Margin.",
            required=False,
        ),
    ),
    key=("Customer", "Activity"),
    required=False,
    aliases=("table2", "Offers"),
    restate=partial(restate, "Eligibility"),
    strict=True,
)

SCORES = Table(
    "Scores",
    "Each row is a customer. Add a column for each Activity or Campaign, under its name, that "
    "holds the response probability. A blank means that the customer is not eligible.",
    (_CUSTOMER,),
    key=("Customer",),
    required=False,
    open_ended=True,
)

CUSTOMERS = Table(
    "Customers",
    "Each row is a customer. Add any columns of your own, such as Segment, Branch, Household or "
    "consent, for conditions, repeated limits, results and contact lists.",
    (_CUSTOMER,),
    key=("Customer",),
    required=False,
    open_ended=True,
    offers=suggested_exclusions,
    advanced=True,
)

CONSTRAINTS = Table(
    "Constraints",
    "Budgets, capacities, targets, and limits on how often one customer is contacted.",
    (
        Field(
            "Type",
            Kind.CHOICE,
            "Assignment counts all contacts, Budget their cost, sales their response "
            "probabilities, and contact those of each customer.",
            choices=tuple(kind.value for kind in Type),
        ),
        Field(
            "Start day",
            Kind.DAY,
            "The first day that counts; if blank, there is none.",
            required=False,
            aliases=("Start date",),
        ),
        Field(
            "End day",
            Kind.DAY,
            "The last day that counts; if blank, there is none.",
            required=False,
            aliases=("End date",),
        ),
        _selection("Channels", "The channels that count", "channel", "Channel"),
        _selection("Target products", "The products that count", "product", *_PRODUCT_ALIASES),
        Field("Bound", Kind.NUMBER, "The limit or target.", minimum=0, aliases=("Limit",)),
        Field("Name", Kind.TEXT, "What to call it in reports.", required=False),
        Field(
            "Hard",
            Kind.FLAG,
            "Yes if a minimum, or a maximum on sales, must never be missed. The other three "
            "types are always hard.",
            required=False,
        ),
        Field(
            "Penalty",
            Kind.NUMBER,
            "The cost of each unit missed; if blank, the largest absolute expected profit.",
            required=False,
            minimum=0,
        ),
        _condition("The customers who count"),
        _selection("Campaigns", "The campaigns or activities that count", "campaign"),
        Field(
            "Each",
            Kind.TEXT,
            "Activity, Campaign, Channel or a column of Customers: the limit holds for every value "
            "on its own. In a contact limit, customers who share a value count as one.",
            required=False,
        ),
        Field(
            "Every",
            Kind.CHOICE,
            "The limit holds for each such period. Weeks start on Monday, or on day 1.",
            required=False,
            choices=("day", "week", "month"),
        ),
        Field(
            "Within",
            Kind.WHOLE,
            "The limit holds for any so many days in a row.",
            required=False,
            minimum=1,
            unit="days",
        ),
        Field(
            "Count history",
            Kind.FLAG,
            "Yes if past contacts use up a budget, capacity or target. Roll forward sets it for "
            "repeated limits. Contact limits always count them.",
            required=False,
            advanced=True,
        ),
    ),
    may_be_empty=True,
    aliases=("table3",),
    restate=partial(restate, "Constraints"),
    strict=True,
)

CONFLICT_RULES = Table(
    "Conflict rules",
    "After a contact that matches side 1, the customer gets none that matches side 2 for a while.",
    (
        _selection("Channel 1", "The earlier contact's channels", "channel", needed=True),
        _selection(
            "Target product 1", "The earlier contact's products", "product", "Target products 1"
        ),
        _selection("Channel 2", "The later contact's channels", "channel", needed=True),
        _selection(
            "Target product 2", "The later contact's products", "product", "Target products 2"
        ),
        Field(
            "Lag",
            Kind.NUMBER,
            "The same day and this many days after it are barred.",
            minimum=0,
            unit="days",
        ),
    ),
    may_be_empty=True,
    aliases=("table4",),
    restate=partial(restate, "Conflict rules"),
    strict=True,
)

EXCLUSIONS = Table(
    "Exclusions",
    "Contacts that are never made, such as emails to those who have not agreed to them.",
    (
        _condition("Who is left out"),
        _selection("Channels", "The channels that they must not get", "channel", "Channel"),
        _selection(
            "Target products", "The products that they must not get", "product", *_PRODUCT_ALIASES
        ),
        Field("Name", Kind.TEXT, "What to call it in reports.", required=False),
        _selection("Campaigns", "The campaigns or activities that they must not get", "campaign"),
    ),
    required=False,
    strict=True,
    advanced=True,
)

HISTORY = Table(
    "History",
    "Contacts already made. They count in conflict rules and contact limits.",
    (
        _CUSTOMER,
        Field("Day", Kind.DAY, "When the contact was made.", aliases=("Date", "Contact date")),
        _label("Channel", Kind.NAME, "How it was made.", "channel"),
        _label(
            "Target products",
            Kind.NAME,
            "What was promoted, separated by semicolons.",
            "product",
            *_PRODUCT_ALIASES,
        ),
        _label(
            "Campaign",
            Kind.NAME,
            "One that Activities knows supplies a blank Channel and Target products.",
            "campaign",
        ),
        Field(
            "Sent as",
            Kind.NAME,
            "The activity. If its span of days is still open, the customer does not get it again.",
            required=False,
            advanced=True,
        ),
        Field(
            "Held out",
            Kind.FLAG,
            "Yes if the customer was in the control group, so that the row counts in no rule.",
            required=False,
            advanced=True,
        ),
        Field(
            "Spent",
            Kind.NUMBER,
            "Its cost, for a budget that counts history.",
            False,
            minimum=0,
            advanced=True,
        ),
        Field(
            "Expected sales",
            Kind.NUMBER,
            "Its response probability, for a limit on sales that counts history.",
            required=False,
            advanced=True,
            minimum=0,
        ),
    ),
    required=False,
)

TABLES = (
    ACTIVITIES,
    ELIGIBILITY,
    CONSTRAINTS,
    CONFLICT_RULES,
    HISTORY,
    SCORES,
    CUSTOMERS,
    EXCLUSIONS,
)
SETTINGS = ()

CONTACT, CONTROL = "contact", "control"

ASSIGNMENTS = Table(
    "Assignments",
    "Each row is a contact to make.",
    (
        _CUSTOMER,
        Field("Activity", Kind.NAME, "The activity that the customer gets."),
        Field("Day", Kind.DAY, "Needed for an activity with a Last day.", required=False),
        Field(
            "Group",
            Kind.CHOICE,
            "Whether the customer is contacted, or held out as a control.",
            required=False,
            choices=(CONTACT, CONTROL),
        ),
    ),
    may_be_empty=True,
)
PLAN_TABLES = (ASSIGNMENTS,)
