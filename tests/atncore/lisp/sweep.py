"""Calls every builtin with large arguments. test_limits.py runs it in a process of its own, under caps.

It names each call before making it, so the last line tells which one a cap stopped.
"""

import resource
import signal
import sys
from itertools import product

from atncore.diagnostics import AtnError
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS, Console
from atncore.lisp.values import Located, symbol
from atncore.project import Project
from atncore.sources import Source, Span
from atncore.world import load_world

MOST_BYTES = 900 * 2**20
MOST_SECONDS_FOR_A_CALL = 5
STEPS = 3000


def nested(depth, copies):
    value = (symbol("A"),)
    for _ in range(depth):
        value = (value,) * copies
    return value


def large_values():
    """Each is small to make, since it holds one part many times, and vast to go through."""
    text, words = "ab " * 33_000, (symbol("A"),) * 29_000
    return {
        "text": text,
        "texts": (text,) * 29_000,
        "lists": (words,) * 29_000,
        "other-lists": ((*words,),) * 29_000,
        "deep": nested(20_000, 1),
        "doubling": nested(60, 2),
        "number": 10**3999,
        "list": symbol("LIST"),
    }


def argument_lists(every):
    if not every:
        pairs = [("lists", "other-lists"), ("number", "number"), ("doubling", "text")]
        return [("texts",), ("doubling",), *pairs, ("list", "lists", "lists")]
    names = list(large_values())
    return [*product(names), *product(names, names), *((first, other, other) for first, other in product(names, names))]


def world_with_large_values(dialect):
    world = load_world(Project(dialect=dialect))
    for name, value in large_values().items():
        world.store.put(GLOBALS, symbol(name.upper()), value)
    return world


def call(world, name, arguments):
    form = Located((name, *(symbol(each.upper()) for each in arguments)), Span(Source("sweep", ""), 0, 0))
    try:
        world.fork().evaluate(form, Console(), budget=Budget(STEPS))
    except AtnError as error:
        assert len(str(error)) < 2000
        assert not isinstance(error.__context__, MemoryError)


def sweep(dialect, done, every):
    world = world_with_large_values(dialect)
    for name, operator in world.vocabulary.operators.items():
        if operator not in done:
            done.add(operator)
            for arguments in argument_lists(every):
                print(dialect, name, *arguments, flush=True)
                signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS_FOR_A_CALL)
                call(world, name, arguments)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    done = set()
    for dialect in ("finin", "woods", "atnl", "gatn"):
        sweep(dialect, done, every="--every" in sys.argv)
    print("swept", len(done))
