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
    TEST = 0.6, "waives a test"
    WORD = 3.1, "gives a word a category"
    INSERT = 0.5, "inserts a word"
    DELETE = 5.0, "deletes a word"
    SEND = 3.4, "adds a SENDR"
    REGISTER = 5.1, "makes an arc name another register"
    FEATURE = 5.7, "makes an arc ask for another feature"
    REPLACE = 6.4, "replaces a word"
    # The parse that it gives.
    LATE_ARCS = 0.09, "for each arc that is not its state's first, by the logarithm of its number"
    RARE_ARCS = 0.3, "for each arc, by how seldom the suite's parses leave its state by it"
    LATE_SENSES = 0.5, "for each word that is not read in its first category"
    # Of a test.
    MORE_CLAUSES = 3.2, "for each further clause of the test that is false"
    CLAUSES_HOLD = 1.0, "by the share of the test's clauses that are true"
    LOOKS_AT_WORD = 2.0, "the test stands in for an arc's head, so that waiving it lets any word by"
    WANTS_WORD = -0.39, "the false clause asks for a word or a category"
    HEAD_MATCHED = -1.3, "the arc had matched when the test stopped it"
    ONLY_WAY = -1.1, "no other arc leads on from the state, at any word of this sentence"
    NAME_UNKNOWN = -1.6, "the false clause reads a register that nothing gives it, or a feature foreign to the category"
    NAME_RARE = -0.07, "by how much rarer one of its names is, in such a place, than others"
    # Of a name in an arc.
    IN_TEST = -2.7, "the name is in a test"
    LIKELIER_NAME = -0.5, "by how much more often the grammar has the new name than the old in such a place"
    HAS_TWIN = -1.7, "the grammar has the changed form elsewhere"
    HAD_TWIN = 1.7, "the grammar has the present form elsewhere"
    NEVER_GIVEN = -2.1, "nothing gives the network the register that is read now"
    EMPTY_THERE = -0.5, "what is read now is empty there, and what would be read is not"
    FOREIGN_FEATURE = -2.4, "no word of the category has the feature that is asked for now"
    NEVER_SET = -4.3, "nothing else sets or sends the register"
    UNSET_THERE = -2.2, "something else does, but not on the way to a state that reads it"
    MISSED = -0.06, "a false test read the register while it was empty"
    USUAL_ACTION = -4.2, "by the share of the like arcs that send or set the register"
    USUAL_NOW = 1.1, "by the share of the like arcs that set the register that is set now"
    ALWAYS_SENT = -0.9, "every other PUSH to the state sends the register: by the logarithm of their number"
    READS_UNREAD = -2.6, "it would read a register or a feature that nothing reads"
    NAMED_AFTER = -1.7, "the register would be named after the register or feature that gives its value"
    AT_HAND = -1.7, "the register is one that the pushing level has"
    WASTED = -4.6, "nothing reads the register that is set now"
    SET_TWICE = -2.6, "the arc sets that register twice, or has it lifted too"
    READ_BY_WAIVER = -0.9, "the register is read by a false test, without which the sentence parses by way of the arc"
    FEEDS_WAIVER = -0.9, "its value reaches such a test"
    UNTESTED = 2.7, "its value reaches no false test"
    # Of a word.
    DOUBLED = -3.0, "the word deleted stands beside itself"
    OTHER_FORM = -5.8, "the new word is a form of the old"
    FEATURES_APART = 0.5, "for each feature in which the two forms differ"
    BEGINS_ALIKE = -1.9, "by the share of the old word with which the new one begins"
    RESPELLING = -5.9, "the word is unknown, and the new one is spelled like it"
    NEW_WORD = -2.5, "the word is unknown, and gets a category"
    CLOSED_CLASS = 0.4, "neither grammar nor suite has the word: by the logarithm of how small the category is"
    SHAPE_MISFITS = 2.0, "an unknown word's ending suggests other categories; thrice if a capital does"
    DROPS_A_NAME = 5.0, "it replaces or deletes an unknown word that has a capital within the sentence"
    IN_WORD_LIST = -1.5, "the English word list gives the word that category"
    NOT_IN_WORD_LIST = 1.1, "it has the word, and that category, but not the two together"
    FEATURES_FIT = -2.6, "the word has features that belong to the new category and not to its own"
    BORROWS = 1.9, "the word needs another word's features as well as its category"
    FILED_AMONG = -2.0, "by the share of the entries beside the word's that have the new category"
    NAMED_WITH = -1.6, "an arc for the new category names the word"
    KIN_HAS_IT = -2.8, "another form of the word has the new category"
    NAMED_WORD = -0.23, "the new word is one that an arc names"
    MARK = 0.36, "it inserts or deletes a mark of punctuation, or puts a word after the last one"
    RARE_CATEGORY = 0.1, "by the logarithm of how much commoner the commonest category is"
    # The suite.
    AGAINST_JUDGMENT = 4.0, "the suite's judgment of this very sentence speaks against it"
    SEEN_BESIDE = -1.3, "for each neighbour that the new word has in a good sentence"
    USUAL_BETWEEN = -1.2, "by the share that have the new category, of the suite's words with the same neighbours"
    DROPS_ATTESTED = 2.5, "it replaces or deletes an unknown word that a good sentence has"
    SPLITS_A_PAIR = 0.5, "it parts two words that stand together in a good sentence"
    MENDS_ANOTHER = -3.4, "it mends another sentence"
    MENDS_MORE = -1.6, "by the logarithm of the number that it mends"
    LEAVES_FAILING = 2.3, "by the logarithm of the number that another repair mends and it does not"
    ARC_SERVES = 0.35, "by the logarithm of the number of good sentences that take the arc as it is"
    BREAKS = 3.1, "a good sentence no longer parses"
    LETS_IN = 2.1, "by the logarithm of the number of starred sentences that it lets in"
    TEST_MISLEADS = -2.7, "a starred sentence parses by the arc"
    WORD_FAILS = -3.3, "by the share of the good sentences with the word that fail"
    WORD_SERVES = 1.1, "by the logarithm of the number of good sentences that parse with the word as it is"
