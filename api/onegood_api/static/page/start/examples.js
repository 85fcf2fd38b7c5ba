// The built-in problems. Each has a tour: updates worth trying, in order from the first version.

export const EXAMPLES = new Map([
  [
    "courses",
    {
      title: "Course seats",
      about: "Seven students and six small courses. Those close to graduating have more weight.",
      cast: "Here the agents are students, the goods are courses, and a copy is a seat.",
      tour: [
        {
          hint: "Algorithms is full. Who should get one more seat, and who else could gain by it?",
          action: "Add a seat in algorithms",
          update: { type: "add_copies", good: "algorithms" },
        },
        {
          hint: "A larger weight is a stronger claim. Suppose that gus is about to graduate.",
          action: "Raise gus’s weight to 3",
          update: { type: "set_weight", agent: "gus", weight: 3 },
        },
        {
          hint: "A late student wants only logic, which is full.",
          action: "Add hana",
          update: {
            type: "add_agent",
            agent: { id: "hana", valuation: { wants: ["logic"], per_good: 1 } },
          },
        },
      ],
    },
  ],
  [
    "flats",
    {
      title: "Flats for communities",
      about:
        "Three communities share eleven flats. Each household will live only in certain places.",
      cast: "Here the agents are communities of households, the goods are buildings, and a copy is a flat.",
      tour: [
        {
          hint: "One household’s move can free a flat for another community.",
          action: "Add a flat in old-mill",
          update: { type: "add_copies", good: "old-mill" },
        },
        {
          hint: "A new building opens, and only the household lund wants to live there.",
          action: "Add park-view",
          update: {
            type: "add_good",
            good: { id: "park-view" },
            wanted_by: [{ agent: "eastfield", member: "lund" }],
          },
        },
      ],
    },
  ],
  [
    "parliament",
    {
      title: "Seats in a parliament",
      about:
        "Five parties share 25 seats by their votes. See how the rule settles the close calls.",
      cast: "Here the agents are parties, their weights are votes, and each copy of the one good is a seat.",
      tour: [
        {
          hint: "When the parliament grows, no party ever loses a seat.",
          action: "Add a seat",
          update: { type: "add_copies", good: "seat" },
        },
        {
          hint: "D’Hondt gives close calls to the larger party.",
          action: "Change the rule to D’Hondt",
          update: { type: "set_rule", rule: "harmonic" },
        },
        {
          hint: "Adams gives them to the smaller.",
          action: "Change the rule to Adams",
          update: { type: "set_rule", rule: "adams" },
        },
      ],
    },
  ],
]);

export const examplePath = (name) => `static/page/examples/${name}.json`;
