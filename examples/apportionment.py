"""The seats of a parliament among five provinces: identical goods, with populations as weights."""

import onegood

PROVINCES = {"Capital": 5_310_000, "Coast": 2_480_000, "Plains": 1_290_000}
PROVINCES |= {"Highlands": 710_000, "Islands": 210_000}
RULES = ["dhondt", "sainte-lague", "huntington-hill", "adams"]


def parliament(seats, rule):
    agents = [
        {"id": name, "weight": people, "valuation": {"wants": "all"}}
        for name, people in PROVINCES.items()
    ]
    return {"rule": rule, "goods": [{"id": "seat", "copies": seats}], "agents": agents}


print(f"{'20 seats':<16}" + "".join(f"{name:>10}" for name in PROVINCES))
for rule in RULES:
    shares = onegood.solve(parliament(20, rule)).agents
    print(f"{rule:<16}" + "".join(f"{share.utility:>10}" for share in shares))

# A larger house never costs a province a seat: there is no Alabama paradox.
print("\nAs the house grows, under sainte-lague:")
house = onegood.Instance(parliament(20, "sainte-lague"))
for seat in range(21, 25):
    (change,) = house.apply({"type": "add_copies", "good": "seat"}).changes
    print(f"  seat {seat} goes to {change.agent}, which now has {change.after}")
