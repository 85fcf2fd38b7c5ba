"""Finds goods, agents and wants in sheets of cells, whatever file they came from.

There are up to three tables, each with a *role*: "goods", "agents" or "wants". Only the last is
needed. People lay them out in many ways, so most of this package decides what a row or a column is.
Flags decide first. With none, the words in the header and the cells below them decide.

The steps, in the order in which `problem` takes them:

    sheets      which sheet of a workbook holds which table
    framing     cuts the table out from its titles and footnotes
    header      where it starts, and whether its first row is a header
    lists       reads the tables of goods and of agents
    layout      whether the wants are pairs, a grid or lists of choices, and in which columns
    wants       reads who wants what

`layout` and `wants` leave the details of each layout to:

    pairs       the columns of goods and of scores, in wants that are no grid
    grids       what makes a grid, and which columns belong to it
    choices     splits a cell that lists several goods
    scores      which ticks, answers or scores count as a want
    forms       the times, names and e-mail addresses that an online form adds

All the steps share:

    table       a table, with what each column is used for and which rows were skipped
    columns     which column holds the ids, the weights, the copies or the limits
    totals      rows that add up the others
    ids         matches the spellings of an id across tables
    numbers     reads numbers with either decimal mark
    cells       tests of a single cell
    vocabulary  the words that headers and cells are known by
"""
