"""Why a sentence failed, in the few lines that a colleague would say."""

from __future__ import annotations

import re
from collections.abc import Iterator
from string import ascii_lowercase

from atncore.analysis.why.answer import Explanation, NewArc, Obstacle, Repair
from atncore.lisp.printer import show_brief
from atncore.lisp.values import Value
from atncore.wording import counted, listed, short_place
from workbench.draw.picture import clipped
from workbench.reports.lines import ReportLine

_PARSE_WIDTH, _LONGEST_WITH_FEATURES = 110, 8000
_LABEL = re.compile(r"(?<=\()([\w-]+)(\[(?:<[^>]*>|\S)*)")
_SLASH = re.compile(r"(?<=\])/[\w-]+")
_WORDS_BEFORE = 5
_UNKNOWN_NAMED = 3
_CONSTITUENT_WIDTH = 70
_NETWORKS_NAMED = 4


def why_lines(answer: Explanation, most_obstacles: int | None = 2, most_repairs: int | None = 3) -> list[ReportLine]:
    if answer.status == "parsed":
        return list(_acceptance(answer))
    lines = [ReportLine(f"Stopped: {answer.error}", "bad")] if answer.error else []
    for token, spellings in answer.unknown[:_UNKNOWN_NAMED]:
        quoted = [f'"{each}"' for each in spellings]
        guess = f" Did you mean {listed(quoted)}?" if quoted else ""
        lines.append(ReportLine(f'"{token.text}" is not in the lexicon.{guess}', "bad"))
        if token.text in answer.form_failures:
            lines.append(ReportLine(f"  {token.text}: {answer.form_failures[token.text]}"))
    if len(answer.unknown) > _UNKNOWN_NAMED:
        others = [token.text for token, _ in answer.unknown[_UNKNOWN_NAMED:]]
        lines.append(ReportLine(f"Also unknown: {listed(others, 'and')}.", "bad"))
    if answer.parses_from:
        start = answer.parses_from[0]
        text = f"It parses from {listed(answer.parses_from)}, which is not the start state. Try --start {start}"
        lines.append(ReportLine(text, "bad"))
    if answer.step is not None and (answer.stopped_early or not answer.error):
        lines += _furthest(answer)
    shown = answer.repairs[:most_repairs]
    mended = {repair.obstacle.arc: repair for repair in shown if repair.obstacle}
    obstacles = [repair.obstacle for repair in mended.values() if repair.obstacle]
    obstacles += [each for each in answer.obstacles if each.arc not in mended]
    obstacles.sort(key=lambda each: not each.words_disagree)
    reasons = [str(each.reason) for each in obstacles]
    obstacles = [each for index, each in enumerate(obstacles) if reasons.index(str(each.reason)) == index]
    for obstacle in obstacles[:most_obstacles]:
        parse = mended[obstacle.arc].parse if obstacle.arc in mended else None
        lines.append(ReportLine(f"{obstacle}.", arc=obstacle.arc, step=obstacle.step, parse=parse))
    if answer.constituents and not answer.error:
        parts = [
            f"[{each.state} {clipped(answer.text(each.start, each.end), _CONSTITUENT_WIDTH)}]"
            for each in answer.constituents
        ]
        lines.append(ReportLine(f"What did parse: {' '.join(parts)}", "dim"))
    lines += _repairs(answer, shown, obstacles[:most_obstacles])
    lines += _new_arcs(answer.arcs[:most_repairs], follows_repairs=bool(shown))
    if answer.stopped_early:
        lines.append(
            ReportLine(f"Stopped early, after {counted(answer.trials, 'trial')}: there may be other repairs.", "dim")
        )
    return lines


def _furthest(answer: Explanation) -> Iterator[ReportLine]:
    position, word = answer.position, answer.text(answer.position, answer.position + 1)
    before = answer.text(max(0, position - _WORDS_BEFORE), position)
    if position > _WORDS_BEFORE:
        before = f"… {before}"
    place = f'Stuck at "{word}" (word {position + 1})' if word else "Ran out of words"
    if answer.ends_in_a_clash:
        place = "Every word was read, but features clash"
    elif before:
        place += f' after "{before}"'
    names = [str(name) for name in answer.networks]
    networks = " › ".join(names if len(names) <= _NETWORKS_NAMED else [names[0], "…", *names[-2:]])
    yield ReportLine(f"{place}, in {networks}.", "bold", answer.arc, answer.step)
    words = [f'"{answer.spelled(each)}"' for each in answer.expected.words]
    wanted = [*map(str, answer.expected.categories), *words]
    ends = word and answer.complete_at == position
    if ends:
        wanted.insert(0, "the end of the sentence")
    if wanted and not answer.ends_in_a_clash:
        yield ReportLine(f"Expected there: {listed(wanted, most=12)}.")
    if answer.complete_at is not None and answer.complete_at >= position - 1 and not ends:
        rest = answer.text(answer.complete_at, len(answer.tokens))
        if rest:
            yield ReportLine(f'The sentence could end before "{rest}", which is left over.')


def _repairs(answer: Explanation, shown: list[Repair], told: list[Obstacle]) -> Iterator[ReportLine]:
    if not shown:
        if answer.trials and not answer.stopped_early and not answer.arcs:
            yield ReportLine(f"No single change makes it parse ({counted(answer.trials, 'trial')}).", "dim")
        return
    yield ReportLine("It parses if you:", "bold")
    for number, repair in enumerate(shown, 1):
        text = repair.message
        if repair.obstacle:
            text = f"waive the test at {repair.arc!r} ({short_place(repair.obstacle.arc.span)})"
            if repair.obstacle not in told:
                text += f": {repair.obstacle.reason}"
        elif repair.arc and repair.changes_arc:
            text += f" ({short_place(repair.arc.span)})"
        if repair.remark:
            text += f"; {repair.remark}"
        yield ReportLine(f"  {number}. {text}", "good", repair.arc, repair.step, repair.parse)
        yield ReportLine(f"     {_brief_parse(repair.parse)}", "dim")


def _new_arcs(arcs: list[NewArc], follows_repairs: bool) -> Iterator[ReportLine]:
    if arcs:
        thing = "a rule" if arcs[0].state.of_rules else "an arc"
        yield ReportLine(f"{'Or' if follows_repairs else 'It parses'} if you add {thing}:", "bold")
    for letter, arc in zip(ascii_lowercase, arcs, strict=False):
        text = arc.summary + (f', for "{clipped(arc.words, _CONSTITUENT_WIDTH)}"' if arc.words else "")
        for verb, sentences in (("mends", arc.mends), ("lets in", arc.lets_in)):
            if sentences:
                text += f'; it also {verb} "{sentences[0]}"' + f" and {len(sentences) - 1} more" * (len(sentences) > 1)
        span = arc.state.span
        yield ReportLine(f"  {letter}. {text}", "good", step=arc.step, parse=arc.parse, span=span, new_arc=arc)
        if arc.text != arc.summary:
            yield ReportLine(f"     {' '.join(arc.text.splitlines())}")
        yield ReportLine(f"     {_brief_parse(arc.parse)}", "dim")


def _brief_parse(parse: Value) -> str:
    """Without the features of a rule grammar's labels, such as NP[NUM=sg], which would fill the line."""
    text = show_brief(parse, _LONGEST_WITH_FEATURES)
    plain = _LABEL.sub(lambda label: label[1] + "".join(_SLASH.findall(label[2])[-1:]), text)
    return show_brief(parse, _PARSE_WIDTH) if plain == text else clipped(plain, _PARSE_WIDTH)


def _acceptance(answer: Explanation) -> Iterator[ReportLine]:
    yield ReportLine(f"It parses: {show_brief(answer.parse, _PARSE_WIDTH)}", "bold", parse=answer.parse)
    suspects = list({each.arc: each for each in answer.path if each.unattested}.values())
    compared = f"the {counted(answer.compared, 'other grammatical sentence')} " + (
        "compared in the time" if answer.stopped_early else "of the suite"
    )
    if suspects:
        yield ReportLine(
            f"If it should not, look at the {counted(len(suspects), 'arc')} that none of {compared} takes:"
        )
        for arc, step, _, words, _ in suspects:
            on_words = f' on "{words}"' if words else ""
            place = f" ({short_place(arc.span)})" if arc.span else ""
            yield ReportLine(f"  {arc!r}: {arc.label}{on_words}{place}", "bad", arc, step)
    elif answer.compared:
        yield ReportLine(
            "The suite's grammatical sentences take each of its arcs too: if it is wrong, a test is too weak."
        )
    if answer.path:
        yield ReportLine("Its path:", "bold")
    for arc, step, depth, words, unattested in answer.path:
        text = f"{'!' if unattested else ' '} {'  ' * min(depth, 12)}{arc!r}: {arc.label}" + (
            f'  "{words}"' if words else ""
        )
        yield ReportLine(text, "bad" if unattested else "plain", arc, step)
