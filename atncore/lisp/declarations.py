"""The terms in which a builtin declares its effects. `atncore.effects` reads the declarations."""

from enum import Enum, auto


class Use(Enum):
    """What a form does with a name, or does without one."""

    # With a register.
    READS = auto()
    READS_ABOVE = auto()
    SETS = auto()
    SENDS = auto()
    LIFTS = auto()
    TRACES_REGISTER = auto()

    # With a state.
    GOES_TO = auto()
    JUMPS_TO = auto()
    PUSHES = auto()
    STARTS_AT = auto()
    TAGS = auto()
    FAILS = auto()
    SUSPENDS = auto()
    SHOWS_STATE = auto()
    TRACES_STATE = auto()

    # With a function or a variable.
    CALLS = auto()
    DEFINES = auto()
    VARIABLE = auto()
    BINDS = auto()

    # With other names.
    CATEGORY = auto()
    FEATURE = auto()
    WORD = auto()
    HOLDS = auto()  # The name is the category of the item held.
    QUOTES = auto()  # A symbol in data, which may become any kind of name when the grammar runs.
    CODE = auto()  # The argument is a quoted form that the builtin evaluates.

    # To the parser.
    POPS = auto()
    RESUMES = auto()
    PEEKS = auto()  # At the current word.
    PEEKS_AHEAD = auto()
    REWRITES_INPUT = auto()
    READS_ALL = auto()  # Every register.
    READS_STACK = auto()
    READS_STAR = auto()
    SETS_STAR = auto()
    READS_SENSE = auto()
    READS_HELD_FEATURES = auto()

    # Outside the parser, where backtracking undoes nothing. The next three say more exactly what is written.
    WRITES = auto()
    PRINTS = auto()
    PARSES = auto()
    WRITES_TABLE = auto()  # A property list, a hash table or a counter.
    DEFINES_ARCS = auto()

    # Of these, nothing more is known before the grammar runs.
    EVALUATES = auto()
    FAULT = auto()

    __hash__ = object.__hash__  # Several times faster than Enum's own.


READING = (Use.READS, Use.READS_ABOVE)
SETTING = (Use.SETS, Use.SENDS, Use.LIFTS)
ENTERING = (Use.GOES_TO, Use.JUMPS_TO, Use.PUSHES, Use.STARTS_AT, Use.TAGS)
LEAVING = frozenset((Use.GOES_TO, Use.JUMPS_TO, Use.POPS, Use.FAILS))
OF_REGISTERS = (*READING, *SETTING, Use.TRACES_REGISTER)
OF_STATES = (*ENTERING, Use.FAILS, Use.SUSPENDS, Use.SHOWS_STATE, Use.TRACES_STATE)
