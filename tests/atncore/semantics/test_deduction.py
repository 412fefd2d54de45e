"""Backward chaining against the plainest reading of the rules: apply them all until nothing is new."""

import random
from itertools import permutations

import pytest

THINGS, RELATIONS = ("p", "q", "r", "s"), ("likes", "fears", "knows")


def closure(facts, rules):
    facts, size = set(facts), None
    while size != (size := len(facts)):
        for conditions, conclusion in rules:
            variables = sorted({term for each in conditions for term in each if term[0] == "*"})
            for values in permutations(THINGS, len(variables)):
                bound = dict(zip(variables, values, strict=True))
                *needed, result = (tuple(bound.get(term, term) for term in each) for each in (*conditions, conclusion))
                if facts.issuperset(needed):
                    facts.add(result)
    return facts


def random_rule(chance):
    terms = ("*x", "*y", "*z", "*x", "*y", "p")
    conditions = [(chance.choice(RELATIONS), *chance.choices(terms, k=2)) for _ in range(chance.randint(1, 2))]
    used = [term for each in conditions for term in each[1:]]
    return conditions, (chance.choice(RELATIONS), *chance.choices(used, k=2))


def arcs(triple):
    return "rel {} a {} b {}".format(*triple)


@pytest.mark.parametrize("seed", range(60))
def test_deduce_finds_exactly_what_follows(world_of, seed):
    chance = random.Random(seed)
    facts = [(chance.choice(RELATIONS), *chance.choices(THINGS, k=2)) for _ in range(7)]
    rules = [random_rule(chance) for _ in range(5)]
    commands = [f"(assert {arcs(fact)})" for fact in facts]
    for conditions, conclusion in rules:
        antecedents = " ".join(f"(build {arcs(each)})" for each in conditions)
        commands.append(f"(assert forall ($x $y $z) &ant ({antecedents}) cq (build {arcs(conclusion)}))")
    world, truths = world_of(f"(^^ progn #!({' '.join(commands)}))"), closure(facts, rules)
    for relation in RELATIONS:
        found = world.fork().evaluate_text(f"(geta b (deduce rel {relation} a p b $w))")
        assert {str(node).lower() for node in found} == {b for rel, a, b in truths if (rel, a) == (relation, "p")}
