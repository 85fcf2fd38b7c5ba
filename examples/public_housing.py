"""Communities share flats. A household needs one that suits it, and keeps it once moved in."""

import onegood


def flat(name, size, access):
    return {"id": name, "tags": {"size": size, "access": access}}


def community(name, residents, **households):
    members = [{"id": household, "wants": wants} for household, wants in households.items()]
    return {"id": name, "weight": residents, "valuation": {"kind": "matching", "members": members}}


def place(agent, member):
    return f"{member} ({agent})" if agent else "vacant"


def show(entry):
    for move in entry.moves:
        print(f"  {move.good}: {place(move.from_, move.from_member)}", end="")
        print(f" -> {place(move.to, move.to_member)}")
    if not entry.moves:
        print("  nobody moves")


LARGE = {"tags": {"size": ["large"]}}
STEP_FREE = {"tags": {"access": ["step-free"]}}

town = onegood.Instance(
    {
        "rule": "sainte-lague",
        "goods": [flat("1 Elm St", "large", "step-free"), flat("7 Oak Rd", "small", "stairs")],
        "agents": [
            community("Harbour", 5200, Okafor=LARGE, Lindqvist="all"),
            community("Hillside", 1500, Moreau=STEP_FREE),
        ],
    }
)
print("The first offers:")
show(town.entries()[0])

new_flat = {"type": "add_good", "good": flat("3 Mill Ln", "large", "stairs")}
print("\nIf 3 Mill Ln were ready before anyone had moved in:")
show(town.preview(new_flat))

print("\nBut the Okafors have moved in by the time it is:")
town.apply({"type": "lock", "agent": "Harbour", "good": "1 Elm St", "member": "Okafor"})
show(town.apply(new_flat))
print(" ", town.explain("Hillside").sentence)

print("\nThe Okafors agree to move:")
show(town.apply({"type": "unlock", "agent": "Harbour", "good": "1 Elm St", "member": "Okafor"}))
