"""Invented tables in layouts that are not Planner's."""


def areas_and_stores(areas=6):
    """As a GIS exports them: several columns that could be names, and a file of distances."""
    tracts = [f"0600{area}.00" for area in range(areas)]
    stores = [f"Store_{store}" for store in (1, 2, 5)]
    return {
        "city demand": [
            ["", "OBJECTID", "NAME", "STATE", "POP2020", "HOMES", "long", "lat"],
            *(
                [at + 1, at + 1, name, "Utopia", 100 + at, 10 + at, -122.4 + at / 70, 37.7]
                for at, name in enumerate(tracts)
            ),
        ],
        "city store sites": [
            ["", "OBJECTID", "NAME", "long", "lat"],
            *([at + 1, at + 1, name, -122.4 + at / 30, 37.71] for at, name in enumerate(stores)),
        ],
        "network": [
            ["distance", "name", "DestinationName", "demand"],
            *(
                [100.5 * (1 + abs(at - 2 * place)), store, tract, 100 + at]
                for place, store in enumerate(stores)
                for at, tract in enumerate(tracts)
            ),
        ],
    }


def postcodes():
    """A row for each postcode, of which every third also has a centre."""
    rows = [["zipcode", "population", "centroid_lat", "centroid_lon", "spatial type"]]
    rows[0] += ["capacity", "rc_centroid_lat", "rc_centroid_lon"]
    for at in range(9):
        centre = [5000, 48.01 + at / 10, 11.51] if at % 3 == 1 else [0, None, None]
        rows.append(
            [f"0100{at}", 900 + at, 48 + at / 10, 11.5, ("urban", "rural")[at % 2], *centre]
        )
    return {"Sheet1": rows}


def department():
    """A bank's calendar, scores, customers and past contacts, under no name that Planner knows."""
    return {
        "calendar": [
            [
                *("Campaign Code", "Campaign Name", "Start Date", "End Date", "Channel"),
                *("Cost per Contact", "Margin per Sale", "Budget"),
            ],
            ["GOLD", "Gold card", "2027-01-04", "2027-01-08", "Call", 4.5, 180, 1200],
            ["SAVE", "Savings", "2027-01-11", "2027-01-15", "Email", 0.02, 45, 100],
        ],
        "model output": [
            ["CUST_ID", "GOLD", "SAVE"],
            ["001", 0.2, 0.1],
            ["002", 0.3, 0.1],
            ["003", 0.4, 0.2],
            ["004", None, 0.3],
        ],
        "base": [
            ["CUST_ID", "HOUSEHOLD_ID", "SEGMENT", "EMAIL_OPTIN", "DO_NOT_CONTACT"],
            ["001", "H1", "Senior", "Y", "N"],
            ["002", "H1", "Mass", "N", "N"],
            ["003", "H2", "Mass", "Y", "Y"],
            ["004", "H3", "Mass", "Y", "N"],
        ],
        "contacts made": [
            ["CUST_ID", "CONTACT_DATE", "CAMPAIGN_CODE", "CHANNEL"],
            ["001", "19/12/2026", "GOLD", "Call"],
            ["001", "07/12/2026", "SAVE", "Email"],
        ],
    }
