"""How often `why` names the true cause of a seeded fault: first, and among the first three.

Each case takes a grammatical sentence of a bundled suite, seeds one fault, and is kept if the sentence then fails.

    negated test      a test on the sentence's path is wrapped in NOT     the repair waives that arc's test
    wrong category    one word's entry gets another category              the repair gives that word its category back
    deleted word      one word is left out                                the repair inserts a word there
    broken agreement  one word is put in another number or person         the repair replaces that word, or waives a
                                                                          test on the intact sentence's path

`why` never sees the sentence in the suite. It is measured with the rest of the suite, and with no suite at all.
The ranking was tuned on seeds under 100, so report on others.
"""

import argparse
import random
import re
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from atncore.analysis.corpus import readable_items
from atncore.analysis.paths import Parses, arcs_on, private_copy, words_of
from atncore.analysis.why import why
from atncore.analysis.word_classes import word_classes
from atncore.files import read_source
from atncore.grammar.operations import Test, flattened
from atncore.lisp.context import Budget
from atncore.machine.events import SenseChosen
from atncore.parsing import Outcome
from atncore.project import bundled_names, find_project
from atncore.world import load_world

AGREEING = ("NUMBER", "NUM", "PERSON", "AGR", "CASE", "GENDER")
STEPS = 300_000


class Case(NamedTuple):
    world: object
    sentence: str
    is_true_cause: object
    fault: str


def senses_read(parsed, tokens):
    """The position and sense of each word that a CAT arc read as it was typed."""
    chosen = [each.configuration for each in parsed.path() if isinstance(each, SenseChosen)]
    typed = [each for each in chosen if each.input.position < len(tokens)]
    return [(each.input.position, each.sense) for each in typed if tokens[each.input.position].word == each.input.item]


def retyped(tokens, position, *texts):
    return " ".join(
        [*(each.text for each in tokens[:position]), *texts, *(each.text for each in tokens[position + 1 :])]
    )


def reloaded(world, source, start, end, text):
    edited = source.with_text(source.text[:start] + text + source.text[end:])
    return load_world(
        world.project, read=lambda path: edited if Path(path).samefile(source.name) else read_source(path)
    )


def negated_test(world, sentence, parsed, chance):
    tests = [(arc, each) for arc, _ in arcs_on(parsed) for each in flattened(arc.operations) if isinstance(each, Test)]
    if not tests:
        return None
    arc, test = chance.choice(tests)
    source, start, end = test.expression.span
    faulty = reloaded(world, source, start, end, f"(not {source.text[start:end]})")

    def is_true_cause(repair):
        return repair.kind == "test" and (repair.arc.state, repair.arc.number) == (arc.state, arc.number)

    return Case(faulty, sentence, is_true_cause, repr(arc))


def wrong_category(world, sentence, parsed, chance):
    tokens = world.scan(sentence)
    read = senses_read(parsed, tokens)
    if not read:
        return None
    position, sense = chance.choice(read)
    word, right = tokens[position].word, sense.category
    wrong = chance.choice([each for each in word_classes(world).categories if each != right])

    headword, category = re.escape(str(word)), re.escape(str(right))
    entry = rf'(?im)^\s*\(\s*"?{headword}"?\s(?:(?!^\s*\(\S+\s[^.])[^;])*?(?<=[\s(])({category})[\s)]'
    found = [(source, match) for source in world.lexicon_sources if (match := re.search(entry, source.text))]
    if not found:
        return None
    faulty = reloaded(world, found[0][0], *found[0][1].span(1), str(wrong).lower())

    def is_true_cause(repair):
        return repair.kind == "word" and tokens[repair.position].word == word and repair.category == right

    return Case(faulty, sentence, is_true_cause, f"{word}: {right} as {wrong}")


def deleted_word(world, sentence, parsed, chance):
    tokens = world.scan(sentence)
    position = chance.choice([n for n, token in enumerate(tokens) if token.text[0].isalnum()])
    shorter = retyped(tokens, position)
    if len(world.scan(shorter)) != len(tokens) - 1 or not any(map(str.isalnum, shorter)):
        return None
    return Case(world, shorter, lambda repair: (repair.kind, repair.position) == ("insert", position), sentence)


def broken_agreement(world, sentence, parsed, chance):
    tokens = world.scan(sentence)

    def features(sense, agreeing):
        return {name: value for name, value in sense.features.items() if (str(name) in AGREEING) == agreeing}

    def tense(sense):
        return [value for name, value in sense.features.items() if str(name) in ("TNS", "TENSE")][:1]

    swaps = [
        (position, form)
        for position, sense in senses_read(parsed, tokens)
        for form in word_classes(world).relatives(tokens[position].word)
        for other in world.lexicon.senses(form)
        if (other.category, other.root, tense(other)) == (sense.category, sense.root, tense(sense))
        and features(other, True) != features(sense, True)
    ]
    if not swaps:
        return None
    position, form = chance.choice(swaps)
    path = {arc for arc, _ in arcs_on(parsed)}

    def is_true_cause(repair):
        return repair.arc in path if repair.kind == "test" else (repair.kind, repair.position) == ("replace", position)

    return Case(world, retyped(tokens, position, str(form).lower()), is_true_cause, sentence)


FAULTS = (negated_test, wrong_category, deleted_word, broken_agreement)


def cases(world, suite, fault, wanted, seed):
    """Each case, with the suite less the sentence that it came from."""
    chance, seen = random.Random(f"{seed} {fault.__name__}"), set()
    good = [item for item in suite if item.grammatical]
    for _ in range(40 * wanted if good else 0):
        item = chance.choice(good)
        parsed = next(iter(Parses(private_copy(world).machine(Budget(STEPS)), words_of(world, item.sentence))), None)
        case = parsed and fault(world, item.sentence, parsed, chance)
        if case and (case.sentence, case.fault) not in seen:
            outcome = Outcome(case.world.fork(), case.sentence, engine="interpret", budget=Budget(STEPS))
            if outcome.status == "failed":
                seen.add((case.sentence, case.fault))
                typed = words_of(world, case.sentence)
                yield case, [each for each in suite if each != item and words_of(world, each.sentence) != typed]
        if len(seen) == wanted:
            return


def rank_of(case, answer):
    return next((n for n, repair in enumerate(answer.repairs, 1) if case.is_true_cause(repair)), 99)


def shares(ranks):
    return "".join(f"{sum(rank <= best for rank in ranks) / len(ranks):9.0%}" for best in (1, 3))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("grammars", nargs="*", default=bundled_names())
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--cases", type=int, default=20, help="for each grammar and fault")
    parser.add_argument("--misses", action="store_true", help="show each case whose first repair is not the cause")
    arguments = parser.parse_args()
    rows, seconds, early = defaultdict(list), [], 0
    for name in arguments.grammars:
        world = load_world(find_project([name]))
        suite = readable_items(world.project)
        for fault in FAULTS:
            for case, rest in cases(world, suite, fault, arguments.cases, arguments.seed):
                alone = why(case.world, case.sentence)
                began = time.process_time()
                answer = why(case.world, case.sentence, rest)
                seconds.append(time.process_time() - began)
                early += answer.stopped_early
                for row in (name, fault.__name__.replace("_", " "), "all"):
                    rows[row].append((rank_of(case, answer), rank_of(case, alone)))
                if arguments.misses and rank_of(case, answer) > 1:
                    print(f"{fault.__name__}: {case.sentence} [{case.fault}] rank {rank_of(case, answer)}")
                    print("".join(f"      {repair.message[:130]}\n" for repair in answer.repairs[:3]), end="")
    print(f"{'':24}{'with the suite':>18}{'with none':>18}\n{'':18}{'cases':>6}" + f"{'first':>9}{'in three':>9}" * 2)
    for row in [*arguments.grammars, *(fault.__name__.replace("_", " ") for fault in FAULTS), "all"]:
        if rows[row]:
            print(f"{row:18}{len(rows[row]):6}" + "".join(map(shares, zip(*rows[row], strict=True))))
    seconds.sort()
    print(f"CPU seconds: median {seconds[len(seconds) // 2]:.2f}, most {seconds[-1]:.2f}; {early} stopped early")


if __name__ == "__main__":
    main()
