"""Checks of anyone's allocation against the definitions, without the solver.

    given       Is it an allocation, and is it non-redundant (Definition 2.2, condition 2)?
    verify      Does it maximise the welfare (Definition 2.1), in the tie order of Definition 2.2?
    claims      Which of two claims is better, by the rule's f?
    fairness    How does it treat the agents and use the goods?
    envy        Is it free of transferable weighted envy?

They use none of the solver's network, searches or prices, and compare claims by their own code.
They do share with it the parsed `Problem`, the definition of each valuation (its `Matroid`, whose
rank the solver asks too for some kinds), and the comparison of claims if f is a Python function.
"""
