"""Students share the seats of three courses. Later years weigh more, and no lectures clash."""

import onegood

SECTIONS = [
    {"id": "logic", "copies": 1, "tags": {"slot": "Mon 9"}},
    {"id": "robotics", "copies": 1, "tags": {"slot": "Mon 9"}},
    {"id": "poetry", "copies": 2, "tags": {"slot": "Wed 14"}},
]


def student(name, year, wants):
    timetable = [{"each": "slot", "limit": 1}]
    return {"id": name, "weight": year, "valuation": {"wants": wants, "quotas": timetable}}


def show(term):
    for share in term.result().agents:
        print(f"  {share.id}: {', '.join(share.bundle) or 'nothing'}")


term = onegood.Instance(
    {
        "rule": "nash",
        "goods": SECTIONS,
        "agents": [
            student("Ana", 3, ["logic", "robotics", "poetry"]),
            student("Ben", 2, ["logic", "poetry"]),
            student("Cleo", 1, ["robotics", "poetry"]),
        ],
    }
)
print("Enrolment:")
show(term)

print("\nWhy does Ben not get more?")
print(" ", term.explain("Ben").sentence)

print("\nRobotics finds room for one more:")
for move in term.apply({"type": "add_copies", "good": "robotics"}).moves:
    print(f"  {move.good}: {move.from_ or 'new seat'} -> {move.to}")

print("\nEnrolment now:")
show(term)
print("\nVerified:", onegood.verify(term.problem(), term.result()).ok)
