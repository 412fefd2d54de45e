"""A new arc that may be the missing one, and the evidence by which it ranks."""

from __future__ import annotations

from dataclasses import dataclass

from atncore.analysis.why.arcs.parts import Part
from atncore.analysis.why.chart.items import ParseRoute
from atncore.analysis.why.evidence import Weighed, Weighted, cost_of
from atncore.grammar.model import Arc, State
from atncore.lisp.values import Symbol


class ArcEvidence(Weighted):
    """The costs of arcs are fitted to deleted ones (tests/benchmarks/fit_why.py). Those of rules are estimates.

    A word is set dearer than the fit would have it, so that a category or a network ranks above it.
    """

    # Where it starts.
    WORDS_BACK = 1.1, "for each doubling of the number of words by which it starts before the furthest one"
    FIRST_STATE = -0.6, "its state is its network's first"
    STUCK = -0.6, "no arc of its state could be taken at that word, or pushed on to the furthest one"
    INVITED = -1.1, "the arc into its state asked for this very word"
    DEAD_END = -4.8, "no path leads from its state to a POP"
    ARCS_BESIDE = -0.09, "by the logarithm of the number of arcs that its state has"
    ONLY_POPS = 0.5, "its state has arcs, and all are POPs"
    NEVER_LEFT = -0.4, "no arc of its state could be taken at any word"
    LED_ON = -0.6, "it is stuck, although the arc into its state had looked at the word"
    LEVEL_READ = -0.22, "by the logarithm of the number of words that its level has read"
    LATE_PATH = 0.11, "by how much later the arcs on the way to it are in their states than on the best way to the word"
    AFTER_UNREAD = -1.4, "an arc into its state sets a register that nothing reads"
    BEFORE_UNENTERED = -2.8, "a state that nothing leads to follows its own closely in the file"
    # What it reads.
    JUMP = 1.1, "it reads nothing"
    POP = 0.9, "it ends its level"
    CAT = 1.8, "it reads a category"
    PUSH = 1.7, "it reads a constituent"
    VIR = 0.23, "it takes a held item"
    WRD = 3.6, "it reads one word"
    FUNCTION_WORD = -2.9, "that word has no category"
    NAMED_WORD = -0.7, "other arcs name that word"
    UNUSED_HEAD = -1.1, "no other arc reads that category or network"
    USUAL_HEAD = 0.5, "another arc of its network reads the same"
    COMMON_HEAD = 0.35, "by the logarithm of the number of the grammar's arcs that read the same"
    SAME_HEAD = 0.25, "its state already has an arc that reads the same"
    INNER_ENTRY = 0.6, "it pushes to a state that is not its network's first"
    CHAINED = 2.1, "for each thing that it reads after the first"
    REREADS = 0.33, "for each word that a chain starts before the furthest one, since the grammar could read those"
    LEFT_OVER = -2.7, "it reads the longest constituent that ends at the furthest word"
    WORDS_READ = 0.05, "by the logarithm of the number of words that it reads"
    READS_ON = -0.6, "by the logarithm of the number that it reads from the furthest one on"
    FIRST_POP = -0.24, "it is a POP, in a network that has none"
    # Where it leads.
    OTHER_NETWORK = 3.0, "it leads into another network"
    UNENTERED = -4.3, "nothing else leads to that state"
    USUAL_TARGET = -0.9, "another arc that reads the same leads there"
    COPY = 1.5, "its state has such an arc, so it amounts to waiving a test"
    SHARED_TARGET = -1.2, "another arc of its state leads there"
    ODD_ENTRY = 1.2, "the arcs that lead there are all of other kinds"
    NAMED_AFTER = -1.9, "that state is named after what it reads, as VP/NP is"
    WAYS_IN = -0.11, "by the logarithm of the number of states that lead there"
    READS_UNSET = -1.7, "that state reads a register that nothing sets"
    LOOP = 0.05, "it leads back to its own state"
    STATES_AWAY = 0.6, "by the logarithm of the number of states that stand between the two in the file"
    BACKWARDS = 2.0, "it leads to an earlier state"
    # What it does.
    SETS_UNSET = -1.6, "it sets, sends or lifts a register that is read and that nothing else sets"
    NO_MODEL = 0.28, "no arc is like enough to lend it actions"
    LESS_ALIKE = 0.15, "for each arc more like it than the one whose actions it takes"
    # The parse that it gives.
    LATE_ARCS = 0.01, "for each arc that is not its state's first, by the logarithm of its number"
    RARE_ARCS = 0.11, "for each arc, by how seldom the suite's parses leave its state by it"
    LATE_SENSES = 0.6, "for each word that is not read in its first category"
    # Of a rule.
    DAUGHTERS = 0.5, "for each daughter"
    NEW_NEIGHBOURS = 1.4, "for each daughter that no rule has after the one before it, or first under this symbol"
    WORD_DAUGHTERS = 3.5, "for each daughter that is a word"
    WORDS_COVERED = 0.15, "for each word that it covers"
    UNLIKE_RULES = 2.5, "the symbol's other rules begin with words and it does not, or the other way round"
    # Its effect on the suite.
    MENDS = -1.1, "by the logarithm of the number of the suite's sentences that it mends"
    LEAVES_FAILING = 1.5, "by the logarithm of the number that another arc mends and it does not"
    STATE_SERVES = 0.29, "by the logarithm of the number of sentences that parse by way of its state"
    LETS_IN = 0.9, "by the logarithm of the number of starred sentences that it lets in"


@dataclass(eq=False)
class Proposal:
    """`text` is the arc or the rule as a file would hold it, and `phrase` the same as NETEDI takes it.

    It reads the words from `start` up to `end`. A rule has no `arc` to run.
    """

    state: State
    text: str
    phrase: str
    summary: str
    start: int
    end: int
    evidence: Weighed
    arc: Arc | None = None
    parts: tuple[Part, ...] = ()
    target: Symbol | None = None
    route: ParseRoute | None = None
    # The texts of a rule's daughters, without features.
    items: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        return cost_of(self.evidence)
