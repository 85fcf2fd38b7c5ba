"""The exchange graph of an allocation, and the search for a shortest path through it.

Nothing here knows a rule or a kind of valuation. Read `network` first, which explains the graph.

    network       the nodes and the arcs
    search        a shortest path between two sets of nodes
    short_paths   the same path between two nodes, sooner, if it is short
    agent_arcs    what a kind of valuation must do to keep one agent's arcs true
    goods_index   the goods by node, id and tag, and which agents refer to each
    circuits      arcs for any matroid whose circuits can be listed
    guessing      arcs for a valuation that is known only by its rank function
"""
