"""Entries and findings as a person reads them on a terminal."""

from collections.abc import Sequence
from enum import StrEnum

from onegood import Entry, Explanation, Fairness, Move, Verdict
from onegood._errors import counted, listing, printable, quote
from onegood_cli.output import columns

_MOST_LISTED = 10


class Wording(StrEnum):
    TEXT = "text"
    JSON = "json"


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    JSONL = "jsonl"


def entry_in_words(entry: Entry) -> str:
    update = entry.update
    subjects = (update.get(field) for field in ("agent", "good"))
    names = [subject["id"] if isinstance(subject, dict) else subject for subject in subjects]
    title = printable(" ".join([str(entry.seq), update["type"], *filter(None, names)]))
    if entry.seq == 1:
        copies = sum(move.copies for move in entry.moves)
        return f"{title}: {counted(copies, 'copy', 'copies')} handed out"
    changes = [f"{printable(c.agent)} {c.before} -> {c.after}" for c in entry.changes]
    return "\n".join(
        [f"{title}: {', '.join(changes) or 'no utility changes'}", *_moves(entry.moves)]
    )


def verdict_in_words(verdict: Verdict) -> str:
    said = f"{'ok' if verdict.ok else 'not ok'}: {verdict.detail}"
    return "\n".join([said, *_moves(verdict.exchange)])


def explanation_in_words(explanation: Explanation) -> str:
    exchange = _moves(explanation.exchange)
    return "\n".join([explanation.sentence, *(["It would take:", *exchange] if exchange else [])])


def fairness_in_words(report: Fairness) -> str:
    rows = [
        (printable(a.id), str(a.weight), str(a.utility), f"{a.share:.2f}", str(a.most))
        for a in report.agents
    ]
    lines = [*columns([("agent", "weight", "utility", "share", "most"), *rows], "<>>>>"), ""]
    if report.empty_handed:
        lines.append(f"With nothing: {listing(report.empty_handed, _MOST_LISTED)}")
    if report.contested:
        lines.append("Most contested:")
        lines += [
            f"  {quote(c.good)}: {c.wanted_by} want its {counted(c.copies, 'copy', 'copies')}"
            for c in report.contested
        ]
    if report.unusable:
        lines.append(f"Of no use to anybody: {listing(report.unusable, _MOST_LISTED)}")
    envy = report.envy
    lines.append(f"Transferable weighted envy-free at x = {envy.x}: {'yes' if envy.free else 'no'}")
    lines += [f"  {quote(pair.agent)} envies {quote(pair.envies)}" for pair in envy.pairs]
    return "\n".join(lines)


def _moves(moves: Sequence[Move]) -> list[str]:
    return [
        f"  {printable(move.good)}{f' ({move.copies})' * (move.copies > 1)}: "
        f"{_holder(move.from_, move.from_member)} -> {_holder(move.to, move.to_member)}"
        for move in moves
    ]


def _holder(agent: str | None, member: str | None) -> str:
    if agent is None:
        return "(unallocated)"
    return printable(f"{member} of {agent}" if member else agent)
