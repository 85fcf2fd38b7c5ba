"""Supplies reach clinics as they arrive. What is shipped is never taken back."""

import onegood

DELIVERIES = [("Monday", "vaccine", 6), ("Wednesday", "oxygen", 5), ("Friday", "insulin", 7)]


def clinic(name, patients, fridge, shelves):
    """`fridge` and `shelves` are the crates it has room for: chilled ones, and in all."""
    chilled = {"goods": {"tags": {"storage": ["chilled"]}}, "limit": fridge}
    valuation = {"wants": "all", "limit": shelves, "quotas": [chilled]}
    return {"id": name, "weight": patients, "valuation": valuation}


depot = onegood.Instance(
    {
        "rule": "sainte-lague",
        "lock_on_assign": True,
        "goods": [
            {"id": "vaccine", "copies": 0, "tags": {"storage": "chilled"}},
            {"id": "insulin", "copies": 0, "tags": {"storage": "chilled"}},
            {"id": "oxygen", "copies": 0},
        ],
        "agents": [
            clinic("Central", patients=900, fridge=6, shelves=10),
            clinic("Riverside", patients=500, fridge=4, shelves=6),
            clinic("Upland", patients=200, fridge=1, shelves=4),
        ],
    }
)

for day, supply, crates in DELIVERIES:
    entry = depot.apply({"type": "add_copies", "good": supply, "copies": crates})
    shipments = sorted(f"{move.to} {move.copies}" for move in entry.moves)
    print(f"{day}, {crates} crates of {supply}: {', '.join(shipments)}")

result = depot.result()
print("Left at the depot:", result.unallocated)

print("\nCrates received, beside each clinic's share by patients:")
for row in onegood.fairness(depot.problem(), result).agents:
    print(f"  {row.id:<10}{row.utility:>3}{row.share:>6.1f}")

print("\nThe log checks out:", onegood.verify_log(depot.entries(), result).ok)
