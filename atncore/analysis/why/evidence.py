"""What speaks for and against a repair or a new arc. Its cost is the weighted sum, and the lowest ranks first."""

from __future__ import annotations

from enum import Enum


class Weighted(Enum):
    """Each member is a kind of evidence, with its cost and its meaning."""

    def __init__(self, cost: float, meaning: str) -> None:
        self.cost = cost

    __hash__ = object.__hash__  # Several times faster than Enum's own.


Weighed = dict[Weighted, float]


def cost_of(evidence: Weighed) -> float:
    return sum([kind.cost * degree for kind, degree in evidence.items()])


def combined(first: Weighed, second: Weighed) -> Weighed:
    return first | {kind: first.get(kind, 0) + degree for kind, degree in second.items()}


class Evidence(Weighted):
    """Of a repair. The costs are fitted to seeded faults (tests/benchmarks/fit_why.py), or else are estimates."""

    # What it does.
    TEST = 1.4, "waives a test"
    WORD = 3.2, "gives a word a category"
    INSERT = 0.26, "inserts a word"
    DELETE = 3.6, "deletes a word"
    SEND = 4.1, "adds a SENDR"
    REGISTER = 5.5, "makes an arc name another register"
    FEATURE = 5.9, "makes an arc ask for another feature"
    REPLACE = 5.8, "replaces a word"
    WORDS_BACK = 0.0, "for each word that it lies before the furthest one"
    # The parse that it gives.
    LATE_ARCS = 0.23, "for each arc that is not its state's first, by the logarithm of its number"
    RARE_ARCS = 0.27, "for each arc, by how seldom the suite's parses leave its state by it"
    LATE_SENSES = 0.14, "for each word that is not read in its first category"
    # Of a test.
    MORE_CLAUSES = 2.5, "for each further clause of the test that is false"
    CLAUSES_HOLD = 0.26, "by the share of the test's clauses that are true"
    LOOKS_AT_WORD = 2.0, "the test stands in for an arc's head, so that waiving it lets any word by"
    WANTS_WORD = 0.0, "the false clause asks for a word or a category"
    HEAD_MATCHED = -0.16, "the arc had matched when the test stopped it"
    READS_EMPTY = -0.4, "the false clause reads a register that is empty there"
    ARC_WORKS = 0.31, "the arc was taken elsewhere in this sentence"
    ONLY_WAY = -0.8, "no other arc leads on from the state, at any word of this sentence"
    # Of a name in an arc.
    IN_TEST = -2.6, "the name is in a test"
    LIKELIER_NAME = -0.28, "by how much more often the grammar has the new name than the old in such a place"
    HAS_TWIN = -1.4, "the grammar has the changed form elsewhere"
    HAD_TWIN = 1.8, "the grammar has the present form elsewhere"
    NEVER_GIVEN = -2.0, "nothing gives the network the register that is read now"
    EMPTY_THERE = -0.7, "what is read now is empty there, and what would be read is not"
    FOREIGN_FEATURE = -2.2, "no word of the category has the feature that is asked for now"
    NEVER_SET = -4.1, "nothing else sets or sends the register"
    MISSED = -0.26, "a false test read the register while it was empty"
    USUAL_ACTION = -3.4, "by the share of the like arcs that send or set the register"
    USUAL_NOW = 1.7, "by the share of the like arcs that set the register that is set now"
    SENDS_UNREAD = -2.5, "it sends the value of a register that nothing reads"
    AT_HAND = -1.4, "the register is one that the pushing level has"
    WASTED = -3.5, "nothing reads the register that is set now"
    SET_TWICE = -2.5, "the arc sets that register twice, or has it lifted too"
    READ_BY_WAIVER = -1.3, "the register is read by a false test, without which the sentence parses by way of the arc"
    FEEDS_WAIVER = -1.1, "its value reaches such a test"
    UNTESTED = 3.3, "its value reaches no false test"
    # Of a word.
    DOUBLED = -3.0, "the word deleted stands beside itself"
    OTHER_FORM = -4.8, "the new word is a form of the old"
    FEATURES_APART = 0.35, "for each feature in which the two forms differ"
    BEGINS_ALIKE = -2.0, "by the share of the old word with which the new one begins"
    RESPELLING = -6.4, "the word is unknown, and the new one is spelled like it"
    NEW_WORD = -2.5, "the word is unknown, and gets a category"
    CLOSED_CLASS = 0.9, "neither grammar nor suite has the word: by the logarithm of how small the category is"
    SHAPE_MISFITS = 2.0, "an unknown word's ending suggests other categories; thrice if a capital does"
    DROPS_A_NAME = 5.0, "it replaces or deletes an unknown word that has a capital within the sentence"
    FEATURES_FIT = -2.7, "the word has features that belong to the new category and not to its own"
    BORROWS = 1.3, "the word needs another word's features as well as its category"
    FILED_AMONG = -1.7, "by the share of the entries beside the word's that have the new category"
    NAMED_WITH = -0.9, "an arc for the new category names the word"
    KIN_HAS_IT = -2.1, "another form of the word has the new category"
    NAMED_WORD = -0.7, "the new word is one that an arc names"
    MARK = 0.4, "it inserts or deletes a mark of punctuation, or puts a word after the last one"
    RARE_CATEGORY = 0.4, "by the logarithm of how much commoner the commonest category is"
    SIZE = 0.15, "by the logarithm of the number of words in the category"
    # The suite.
    AGAINST_JUDGMENT = 4.0, "the suite's judgment of this very sentence speaks against it"
    SEEN_BESIDE = -0.8, "for each neighbour that the new word has in a good sentence"
    SPLITS_A_PAIR = 0.4, "it parts two words that stand together in a good sentence"
    MENDS_ANOTHER = -3.0, "it mends another sentence"
    MENDS_MORE = -1.3, "by the logarithm of the number that it mends"
    LEAVES_FAILING = 1.6, "by the logarithm of the number that another repair mends and it does not"
    ARC_SERVES = 1.0, "by the logarithm of the number of good sentences that take the arc as it is"
    BREAKS = 3.0, "a good sentence no longer parses"
    LETS_IN = 1.2, "by the logarithm of the number of starred sentences that it lets in"
    TEST_MISLEADS = -2.3, "a starred sentence parses by the arc"
    WORD_FAILS = -3.7, "by the share of the good sentences with the word that fail"
    WORD_SERVES = 0.9, "by the logarithm of the number of good sentences that parse with the word as it is"
