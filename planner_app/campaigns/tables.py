"""The tables of a campaign case and of its plan."""

from enum import StrEnum

from ..core.schema import Field, Kind, Table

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


def _selection(name: str, what: str, *aliases: str) -> Field:
    return Field(name, Kind.TEXT, f"{what}, separated by semicolons, or ALL.", aliases=aliases)


_CUSTOMER = Field("Customer", Kind.NAME, "The customer's name or number.", aliases=("Customer ID",))
_PRODUCT_ALIASES = ("Target product", "Products", "Product")

ACTIVITIES = Table(
    "Activities",
    "Each row is one mailing, call round or other contact on one day.",
    (
        Field("Activity", Kind.NAME, "A name of its own.", aliases=("Activity ID",)),
        Field("Day", Kind.DAY, "When customers are contacted.", aliases=("Date",)),
        Field("Channel", Kind.TEXT, "How they are contacted, such as email or call center."),
        Field(
            "Target products",
            Kind.TEXT,
            "What is promoted, separated by semicolons.",
            blank_allowed=True,
            aliases=_PRODUCT_ALIASES,
        ),
        Field("Cost", Kind.NUMBER, "The cost of one contact.", minimum=0),
        Field("Campaign", Kind.TEXT, "The campaign it belongs to.", required=False),
    ),
    key=("Activity",),
    aliases=("table1",),
)

ELIGIBILITY = Table(
    "Eligibility",
    "Each row is an offer: an activity that a customer may get, and what it is worth.",
    (
        _CUSTOMER,
        Field(
            "Activity",
            Kind.NAME,
            "One of the Activities.",
            aliases=("Activity ID",),
            refers_to=("Activities", "Activity"),
        ),
        Field("Expected profit", Kind.NUMBER, "With the contact's cost already deducted."),
        Field(
            "Response probability",
            Kind.NUMBER,
            "The chance that the contact leads to a sale.",
            minimum=0,
            maximum=1,
        ),
    ),
    key=("Customer", "Activity"),
    aliases=("table2", "Offers"),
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
        Field("Start day", Kind.DAY, "The first day that counts.", aliases=("Start date",)),
        Field("End day", Kind.DAY, "The last day that counts.", aliases=("End date",)),
        _selection("Channels", "The channels that count", "Channel"),
        _selection("Target products", "The products that count", *_PRODUCT_ALIASES),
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
    ),
    may_be_empty=True,
    aliases=("table3",),
)

CONFLICT_RULES = Table(
    "Conflict rules",
    "After a contact that matches side 1, the customer gets none that matches side 2 for a while.",
    (
        _selection("Channel 1", "The earlier contact's channels"),
        _selection("Target product 1", "The earlier contact's products", "Target products 1"),
        _selection("Channel 2", "The later contact's channels"),
        _selection("Target product 2", "The later contact's products", "Target products 2"),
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
)

HISTORY = Table(
    "History",
    "Contacts already made. They count in conflict rules and contact limits.",
    (
        _CUSTOMER,
        Field("Day", Kind.DAY, "When the contact was made.", aliases=("Date",)),
        Field("Channel", Kind.NAME, "How it was made."),
        Field(
            "Target products",
            Kind.NAME,
            "What was promoted, separated by semicolons.",
            blank_allowed=True,
            aliases=_PRODUCT_ALIASES,
        ),
    ),
    required=False,
)

TABLES = (ACTIVITIES, ELIGIBILITY, CONSTRAINTS, CONFLICT_RULES, HISTORY)
SETTINGS = ()

ASSIGNMENTS = Table(
    "Assignments",
    "Each row is a contact to make.",
    (_CUSTOMER, Field("Activity", Kind.NAME, "The activity that the customer gets.")),
    may_be_empty=True,
)
PLAN_TABLES = (ASSIGNMENTS,)
