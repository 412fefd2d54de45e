"""How often `why` names the true cause of a seeded fault: first, and among the first three.

`seeded_faults.py` defines the faults. Each case picks an arc evenly from those that a sample of the suite's good
sentences take, and then a sentence that takes it. It seeds one fault, and is kept if the sentence then fails. Each
case has a new process, as `atn why` has, and never sees its sentence in the suite. Time is processor time.
The ranking was fitted to seeds under 100, so report on others.
"""

import argparse
import json
import multiprocessing
import random
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from seeded_faults import FAULTS, Target, deleted_arc

from atncore.analysis.corpus import readable_items
from atncore.analysis.paths import Parses, arcs_on, private_copy, words_of
from atncore.analysis.why import DEFAULT_SECONDS, arcs, ranking, remedies, why
from atncore.diagnostics import AtnError
from atncore.editing.revision import revised
from atncore.files import read_source
from atncore.lisp.budget import Budget
from atncore.parsing import Outcome
from atncore.project import bundled_names, find_project
from atncore.world import load_world

STEPS = 300_000
SAMPLE = 60
TRIES_FOR_A_CASE = 60
NOT_NAMED = 99
CHANGING_AN_ARC = ("test", "send", "register", "feature")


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
    """A repair or a new arc, as plain data. `arc` is a state's name and a number."""

    kind: str
    position: int = 0
    category: object = None
    arc: tuple = ()
    text: str = ""
    evidence: dict = {}


def named_repair(repair, text, evidence=()):
    arc = (repair.arc.state, repair.arc.number) if repair.kind in CHANGING_AN_ARC else ()
    return Named(
        repair.kind, repair.position, repair.category, arc, text, {e.name: n for e, n in dict(evidence).items() if n}
    )


def named_arc(new, evidence=()):
    return Named(
        "arc", arc=(new.state.name, 0), text=new.summary, evidence={e.name: n for e, n in dict(evidence).items() if n}
    )


def ask(name, changed, sentence, suite, seconds, of_arcs):
    """The answers, all the candidates that were ranked, and the seconds taken."""

    def read(path):
        source = read_source(path)
        return source.with_text(changed[1]) if changed and Path(path).samefile(changed[0]) else source

    world = load_world(find_project([name]), read=read)
    with (
        patch.object(remedies, "best_first", wraps=ranking.best_first) as repairs_ranked,
        patch.object(arcs, "_best_first", wraps=arcs._best_first) as arcs_ranked,
    ):
        began = time.process_time()
        answer = why(world, sentence, suite, seconds)
        taken = time.process_time() - began
    ranked = (arcs_ranked if of_arcs else repairs_ranked).call_args
    candidates = ranked.args[0] if ranked else []
    if of_arcs:
        return list(map(named_arc, answer.arcs)), [named_arc(each, each.evidence) for each in candidates], taken
    answers = [named_repair(each, each.message) for each in answer.repairs]
    return answers, [named_repair(each.success, "", each.evidence) for each in candidates], taken


def rank_of(case, named):
    return next((n for n, each in enumerate(named, 1) if case.is_true_cause(each)), NOT_NAMED)


def print_table(rows, seconds, limit):
    print(f"{'':32}{'cases':>6}{'first':>9}{'in three':>9}")
    for row, ranks in sorted(rows.items()):
        shares = "".join(f"{sum(rank <= best for rank in ranks) / len(ranks):9.0%}" for best in (1, 3))
        print(f"{row:32}{len(ranks):6}{shares}")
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
                question = (
                    name,
                    changed,
                    case.sentence,
                    () if arguments.no_suite else rest,
                    arguments.timeout,
                    of_arcs,
                )
                with processes.Pool(1) as pool:
                    answers, candidates, taken = pool.apply(ask, question)
                seconds.append(taken)
                rank = rank_of(case, answers)
                if arguments.save:
                    rows_saved = [(bool(case.is_true_cause(e)), str(e[:4]), e.evidence) for e in candidates]
                    saved = {"grammar": name, "fault": fault.__name__, "case": case.fault, "sentence": case.sentence}
                    print(json.dumps(saved | {"rank": rank, "candidates": rows_saved}), file=arguments.save, flush=True)
                group = "deleted arcs" if of_arcs else "other faults"
                for row in (group, f"{group}, in {name}", *[f"other faults: {fault.__name__}"] * (not of_arcs)):
                    rows[row.replace("_", " ")].append(rank)
                if arguments.misses and rank > 1:
                    found = "" if rank_of(case, candidates) < NOT_NAMED else ", not found"
                    print(f"{fault.__name__}: {case.sentence} [{case.fault}] rank {rank}{found}")
                    print("".join(f"      {each.text[:130]}\n" for each in answers[:3]), end="", flush=True)
    print_table(rows, seconds, arguments.timeout)


if __name__ == "__main__":
    main()
