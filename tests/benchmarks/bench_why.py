"""How often `why` names the true cause of a seeded fault: first, and among the first three.

`seeded_faults.py` defines the faults. Each case picks an arc evenly from those that a sample of the suite's good
sentences take, and then a sentence that takes it. It seeds one fault, and is kept if the sentence then fails. Each
case has a new process and an empty cache, and never sees its sentence in the suite. Time is processor time.
The ranking was fitted to seeds under 100, so report on others.
"""

import argparse
import json
import multiprocessing
import os
import random
import time
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

from seeded_faults import FAULTS, Target, cause, deleted_arc, without_features

from atncore.analysis.corpus import readable_items
from atncore.analysis.paths import Parses, arcs_on, private_copy, words_of
from atncore.analysis.why import DEFAULT_SECONDS, arcs, ranking, remedies, why
from atncore.analysis.why.arcs import joining
from atncore.analysis.why.arcs.parts import reads_of
from atncore.analysis.why.arcs.starts import Starts
from atncore.diagnostics import AtnError
from atncore.editing.revision import revised
from atncore.files import read_source
from atncore.lisp.budget import Budget
from atncore.parsing import Outcome
from atncore.project import bundled_names, find_project
from atncore.world import load_world

STEPS = 300_000
SAMPLE = 150
TRIES_FOR_A_CASE = 60
NOT_NAMED = 99


def targets_by_arc(world, suite, seed):
    good = [item.sentence for item in suite if item.grammatical]
    found = defaultdict(list)
    for sentence in random.Random(seed).sample(good, min(SAMPLE, len(good))):
        parsed = next(iter(Parses(private_copy(world).machine(Budget(STEPS)), words_of(world, sentence))), None)
        for arc in dict(arcs_on(parsed)) if parsed else ():
            if arc.span and (arc.rule or not world.dialect.rule_writer()):
                found[arc].append(Target(world, sentence, parsed, arc))
    return list(found.values())


def fails(world, case):
    try:
        faulty = revised(world, [case.changed]) if case.changed else world.fork()
    except AtnError:
        return False
    return Outcome(faulty, case.sentence, engine="interpret", budget=Budget(STEPS)).status == "failed"


def letters(sentence):
    return "".join(filter(str.isalnum, sentence.casefold()))


def cases(world, suite, targets, fault, wanted, seed):
    """Each case, with the suite less the sentence that it came from."""
    chance, seen = random.Random(f"{seed} {fault.__name__}"), set()
    for _ in range(TRIES_FOR_A_CASE * wanted if targets else 0):
        target = chance.choice(chance.choice(targets))
        case = fault(target, chance)
        if case and case.fault not in seen and fails(world, case):
            seen.add(case.fault)
            own = (letters(case.sentence), letters(target.sentence))
            yield case, [each for each in suite if letters(each.sentence) not in own]
        if len(seen) == wanted:
            return


class Named(NamedTuple):
    """A repair or a new arc, as plain data: the causes that it would name, and its evidence."""

    text: str
    causes: set
    evidence: dict


def named_repair(candidate):
    found, kind = candidate.success, candidate.success.kind
    if found.action:
        return named(found.action.message, candidate, cause(found.arc), cause(found.arc, kind, found.action.name))
    if found.arc:
        return named(f"waive the test at {found.arc}", candidate, cause(found.arc), cause(found.arc, kind))
    text = f"{kind} at {found.position}: {found.category} {found.word}"
    return named(text, candidate, cause(kind, found.position, *[found.category] * (kind == "word")))


def named_arc(new):
    reads = reads_of(new.arc) if new.arc else [without_features(new.text)]
    return named(new.summary, new, cause("new", new.state), *(cause("new", new.state, each) for each in reads))


def named(text, candidate, *causes):
    return Named(text, set(causes), {kind.name: degree for kind, degree in candidate.evidence.items() if degree})


def ask(name, changed, sentence, suite, seconds, of_arcs, is_cached):
    """The answers, all the candidates that were ranked, all the places where an arc might start, and the seconds."""

    def read(path):
        source = read_source(path)
        return source.with_text(changed[1]) if changed and Path(path).samefile(changed[0]) else source

    starts = []
    with (
        TemporaryDirectory() as empty,
        patch.dict(os.environ, {} if is_cached else {"XDG_CACHE_HOME": empty}),
        patch.object(remedies, "best_first", wraps=ranking.best_first) as repairs_ranked,
        patch.object(arcs, "_best_first", wraps=arcs._best_first) as arcs_ranked,
        patch.object(joining, "Starts", lambda *given: starts.extend(Starts(*given)) or starts),
    ):
        world = load_world(find_project([name]), read=read)
        began = time.process_time()
        answer = why(world, sentence, suite, seconds)
        taken = time.process_time() - began
    ranked = (arcs_ranked if of_arcs else repairs_ranked).call_args
    candidates = ranked.args[0] if ranked else []
    if of_arcs:
        found = {each.summary: named_arc(each) for each in candidates}
        places = [named(str(each.state.name), each, cause("new", each.state.name)) for each in starts]
        return [found[each.summary] for each in answer.arcs], list(found.values()), places, taken
    given = [next(each for each in candidates if gave(each.success, repair)) for repair in answer.repairs]
    return list(map(named_repair, given)), list(map(named_repair, candidates)), [], taken


def gave(found, repair):
    if repair.changes_arc:
        return (found.kind, found.arc) == (repair.kind, repair.arc) and (
            not found.action or found.action.message == repair.message
        )
    return (found.kind, found.position, found.category) == (repair.kind, repair.position, repair.category)


def rank_of(causes, answers):
    return next((n for n, each in enumerate(answers, 1) if each.causes & causes), NOT_NAMED)


def print_table(rows, seconds, limit):
    print(f"{'':32}{'cases':>6}{'first':>9}{'in three':>9}{'strictly first':>15}{'in three':>9}")
    for row, ranks in sorted(rows.items()):
        shares = [sum(e[strict] <= best for e in ranks) / len(ranks) for strict in (0, 1) for best in (1, 3)]
        print(f"{row:32}{len(ranks):6}" + "{:9.0%}{:9.0%}{:15.0%}{:9.0%}".format(*shares))
    seconds.sort()
    late = sum(each > 1.1 * limit for each in seconds)
    print(f"CPU seconds: median {seconds[len(seconds) // 2]:.2f}, most {seconds[-1]:.2f}; {late} were 10% over")


def main():
    faults = {each.__name__: each for each in FAULTS}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("grammars", nargs="*", default=bundled_names())
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--cases", type=int, default=6, help="for each grammar and fault")
    parser.add_argument("--arcs", type=int, default=30, help="deleted arcs for each grammar")
    parser.add_argument("--faults", nargs="+", choices=faults, default=list(faults))
    parser.add_argument("--timeout", type=float, default=DEFAULT_SECONDS)
    parser.add_argument("--no-suite", action="store_true", help="give `why` no suite at all")
    parser.add_argument("--cached", action="store_true", help="keep compiled code in the cache from case to case")
    parser.add_argument("--misses", action="store_true", help="show each case whose first answer is not the cause")
    parser.add_argument(
        "--save", type=argparse.FileType("a"), help="add each case's candidates to a file, for fit_why.py"
    )
    arguments = parser.parse_args()
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["atncore.analysis.why", "atncore.project", "unittest.mock"])
    rows, seconds = defaultdict(list), []
    for name in arguments.grammars:
        world = load_world(find_project([name]))
        suite = readable_items(world.project)
        targets = targets_by_arc(world, suite, arguments.seed)
        for fault in map(faults.get, arguments.faults):
            of_arcs = fault is deleted_arc
            wanted = arguments.arcs if of_arcs else arguments.cases
            for case, rest in cases(world, suite, targets, fault, wanted, arguments.seed):
                changed = case.changed and (case.changed.name, case.changed.text)
                given = () if arguments.no_suite else rest
                question = (name, changed, case.sentence, given, arguments.timeout, of_arcs, arguments.cached)
                with processes.Pool(1) as pool:
                    answers, candidates, starts, taken = pool.apply(ask, question)
                seconds.append(taken)
                rank = rank_of(case.causes, answers)
                if arguments.save:
                    saved = {"grammar": name, "fault": fault.__name__, "case": case.fault, "sentence": case.sentence}
                    for key, found in (("candidates", candidates), ("starts", starts)):
                        saved[key] = [(bool(each.causes & case.causes), each.text, each.evidence) for each in found]
                    print(json.dumps(saved | {"rank": rank}), file=arguments.save, flush=True)
                group = "deleted arcs" if of_arcs else "other faults"
                for row in (group, f"{group}, in {name}", *[f"other faults: {fault.__name__}"] * (not of_arcs)):
                    rows[row.replace("_", " ")].append((rank, rank_of(case.strict_causes, answers)))
                if arguments.misses and rank > 1:
                    found = "" if rank_of(case.causes, candidates) < NOT_NAMED else ", not found"
                    print(f"{fault.__name__}: {case.sentence} [{case.fault}] rank {rank}{found}")
                    print("".join(f"      {each.text[:130]}\n" for each in answers[:3]), end="", flush=True)
    print_table(rows, seconds, arguments.timeout)


if __name__ == "__main__":
    main()
