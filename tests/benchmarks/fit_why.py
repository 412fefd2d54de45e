"""Fits the costs of `why`'s evidence to the cases that `bench_why.py --save FILE` kept, and prints them.

The model is a conditional logit: a candidate's chance of being the cause falls exponentially with its cost. Each case
counts also without the suite's evidence, and each cost is drawn towards its present value. A deleted arc's case counts
once more, as a choice among all the places where an arc might start, since the same costs order the search.
"""

import argparse
import json
import math

from atncore.analysis.why.arcs.proposal import ArcEvidence
from atncore.analysis.why.evidence import Evidence

OF_THE_SUITE = {
    *("RARE_ARCS", "SEEN_BESIDE", "SPLITS_A_PAIR", "MENDS", "MENDS_ANOTHER", "MENDS_MORE", "LEAVES_FAILING"),
    *("ARC_SERVES", "STATE_SERVES", "WORD_SERVES", "WORD_FAILS", "BREAKS", "LETS_IN", "TEST_MISLEADS"),
    *("USUAL_BETWEEN", "DROPS_ATTESTED"),
}
WEIGHT_WITHOUT_SUITE, WEIGHT_OF_STARTS = 0.4, 0.5
ROUNDS = 150


def cost(costs, evidence):
    return sum(costs[name] * degree for name, degree in evidence.items())


def without_suite(case):
    return [(true, {name: n for name, n in evidence.items() if name not in OF_THE_SUITE}) for true, evidence in case]


def fitted(cases, starts, start, pull):
    weighted = [(1, case) for case in cases] + [(WEIGHT_WITHOUT_SUITE, without_suite(case)) for case in cases]
    weighted += [(WEIGHT_OF_STARTS, case) for case in starts]
    costs, squares = dict(start), dict.fromkeys(start, 1e-3)
    for _ in range(ROUNDS):
        slopes = {name: pull * (costs[name] - start[name]) for name in start}
        for weight, case in weighted:
            totals = [cost(costs, evidence) for _, evidence in case]
            least = min(totals)
            odds = [math.exp(least - each) + 1e-30 for each in totals]
            whole, of_true = sum(odds), sum(each for each, (true, _) in zip(odds, case, strict=True) if true)
            for each, (true, evidence) in zip(odds, case, strict=True):
                if abs(share := weight * (true * each / of_true - each / whole)) > 1e-4:
                    for name, degree in evidence.items():
                        slopes[name] += share * degree
        for name, slope in slopes.items():
            squares[name] += slope**2
            costs[name] -= 0.3 * slope / math.sqrt(squares[name])
            if costs[name] * start[name] < 0:  # Evidence against is never made evidence for.
                costs[name] = 0
    return costs


def read_cases(files, key, of_arcs, names):
    """Those in which the true cause was among the candidates, and is not a rule."""
    saved = (json.loads(line) for file in files for line in open(file, encoding="utf-8"))  # noqa: SIM115
    rows = (each[key] for each in saved if (each["fault"] == "deleted_arc") == of_arcs)
    cases = ([(true, {e: n for e, n in evidence.items() if e in names}) for true, _, evidence in row] for row in rows)
    return [case for case in cases if any(true and "DAUGHTERS" not in evidence for true, evidence in case)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--pull", type=float, default=0.5, help="how strongly each cost is held to its present value")
    arguments = parser.parse_args()
    for kinds in (Evidence, ArcEvidence):
        start = {each.name: each.cost for each in kinds}
        cases, starts = (read_cases(arguments.files, e, kinds is ArcEvidence, start) for e in ("candidates", "starts"))
        print(f"{kinds.__name__}, from {len(cases)} cases")
        for name, value in fitted(cases, starts, start, arguments.pull).items():
            print(f"    {name} = {value:.2f}")


if __name__ == "__main__":
    main()
