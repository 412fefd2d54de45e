"""A new arc that may be the missing one, and the evidence by which it ranks."""

from __future__ import annotations

from dataclasses import dataclass

from atncore.analysis.why.arcs.parts import Part
from atncore.analysis.why.chart.items import ParseRoute
from atncore.analysis.why.evidence import Weighed, Weighted, cost_of
from atncore.grammar.model import Arc, State
from atncore.lisp.values import Symbol


class ArcEvidence(Weighted):
    """The costs of arcs are fitted to deleted ones (tests/benchmarks/fit_why.py). Those of rules are estimates."""

    # Where it starts.
    WORDS_BACK = 0.8, "for each doubling of the number of words by which it starts before the furthest one"
    FIRST_STATE = -0.4, "its state is its network's first"
    STUCK = -1.2, "no arc of its state could be taken at that word, or pushed on to the furthest one"
    AFTER_A_WORD = -0.01, "the arc into its state read a word"
    INVITED = -0.8, "the arc into its state asked for this very word"
    DEAD_END = -4.3, "no path leads from its state to a POP"
    ARCS_BESIDE = -0.24, "by the logarithm of the number of arcs that its state has"
    NEVER_LEFT = -0.3, "no arc of its state could be taken at any word"
    LED_ON = -0.3, "it is stuck, although the arc into its state had looked at the word"
    LEVEL_READ = -0.3, "by the logarithm of the number of words that its level has read"
    LATE_PATH = 0.1, "by how much later the arcs on the way to it are in their states than on the best way to the word"
    AFTER_UNREAD = -1.0, "an arc into its state sets a register that nothing reads"
    BEFORE_UNENTERED = -2.0, "a state that nothing leads to follows its own closely in the file"
    # What it reads.
    JUMP = 1.0, "it reads nothing"
    POP = 1.4, "it ends its level"
    CAT = 1.8, "it reads a category"
    PUSH = 1.3, "it reads a constituent"
    VIR = 0.01, "it takes a held item"
    WRD = 2.8, "it reads one word"
    FUNCTION_WORD = -1.9, "that word has no category"
    NAMED_WORD = -0.4, "other arcs name that word"
    UNUSED_HEAD = -2.1, "no other arc reads that category or network"
    USUAL_HEAD = 0.0, "another arc of its network reads the same"
    COMMON_HEAD = 0.0, "by the logarithm of the number of the grammar's arcs that read the same"
    SAME_HEAD = 0.7, "its state already has an arc that reads the same"
    CHAINED = 2.2, "for each thing that it reads after the first"
    REREADS = 0.3, "for each word that a chain starts before the furthest one, since the grammar could read those"
    LEFT_OVER = -1.2, "it reads the longest constituent that ends at the furthest word"
    WORDS_SHORT = 0.08, "for each word by which it stops short of reading the furthest one"
    WORDS_READ = 0.27, "by the logarithm of the number of words that it reads"
    READS_ON = -0.9, "by the logarithm of the number that it reads from the furthest one on"
    FIRST_POP = -0.5, "it is a POP, in a network that has none"
    # Where it leads.
    OTHER_NETWORK = 2.8, "it leads into another network"
    UNENTERED = -4.3, "nothing else leads to that state"
    USUAL_TARGET = -1.2, "another arc that reads the same leads there"
    COPY = 1.2, "its state has such an arc, so it amounts to waiving a test"
    SHARED_TARGET = -0.7, "another arc of its state leads there"
    ODD_ENTRY = 0.9, "the arcs that lead there are all of other kinds"
    NAMED_AFTER = -1.2, "that state is named after what it reads, as VP/NP is"
    WAYS_IN = -0.33, "by the logarithm of the number of states that lead there"
    READS_LIFTED = -0.3, "that state reads a register that the constituent lifts"
    READS_UNSET = -1.0, "that state reads a register that nothing sets"
    LOOP = 0.4, "it leads back to its own state"
    STATES_AWAY = 0.8, "by the logarithm of the number of states that stand between the two in the file"
    BACKWARDS = 1.8, "it leads to an earlier state"
    # What it does.
    SETS_UNSET = -1.1, "it sets, sends or lifts a register that is read and that nothing else sets"
    NO_MODEL = 0.07, "no arc is like enough to lend it actions"
    LESS_ALIKE = 0.25, "for each arc more like it than the one whose actions it takes"
    # The parse that it gives.
    LATE_ARCS = 0.13, "for each arc that is not its state's first, by the logarithm of its number"
    RARE_ARCS = 0.21, "for each arc, by how seldom the suite's parses leave its state by it"
    LATE_SENSES = 0.3, "for each word that is not read in its first category"
    # Of a rule.
    DAUGHTERS = 0.5, "for each daughter"
    NEW_NEIGHBOURS = 1.4, "for each daughter that no rule has after the one before it, or first under this symbol"
    WORD_DAUGHTERS = 3.5, "for each daughter that is a word"
    WORDS_COVERED = 0.15, "for each word that it covers"
    UNLIKE_RULES = 2.5, "the symbol's other rules begin with words and it does not, or the other way round"
    # Its effect on the suite.
    MENDS = -1.5, "by the logarithm of the number of the suite's sentences that it mends"
    LEAVES_FAILING = 1.0, "by the logarithm of the number that another arc mends and it does not"
    STATE_SERVES = 0.32, "by the logarithm of the number of sentences that parse by way of its state"
    LETS_IN = 1.4, "by the logarithm of the number of starred sentences that it lets in"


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
