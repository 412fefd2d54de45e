"""Three grammars of about 29,000 rules, of different shapes. Run it to write them, and their sentences, in a folder.

split       read off random trees whose labels have many subcategories: a long tail of flat rules, some ambiguity
treebank    read off real dependency trees: few labels, many words, and nearly every rule open at every word
commands    a feature grammar for spoken commands, multiplied out: long chains of single daughters, few parses
"""

import random
import re
import sys
from collections import defaultdict
from itertools import product
from pathlib import Path

from atncore.corpora.lines import Lines
from atncore.treebanks.conllu import read_treebank

RULES = 29_000
SENTENCES = 120
SENTENCE_LENGTHS = range(4, 15)
TREEBANK_SENTENCE_LENGTHS = range(3, 6)  # NLTK is too slow on longer ones.
DEEPEST = 7
# For each phrase: what may stand before its head, be its head, and follow it. Earlier ones are commoner.
PHRASES = {
    "S": ("NP PP ADVP SBAR comma", "VP", "stop ADVP PP comma SBAR"),
    "VP": ("md rb to", "vb vbd vbz vbg vbn VP", "NP PP ADVP SBAR ADJP VP rp S"),
    "NP": ("dt jj nn cd ADJP prps nnp", "nn nns nnp prp NP", "PP SBAR comma VP cc NP"),
    "PP": ("rb", "in to", "NP NP S ADJP"),
    "SBAR": ("rb", "in wdt wrb", "S"),
    "ADJP": ("rb cd", "jj vbn ADJP", "PP S cc ADJP"),
    "ADVP": ("rb NP", "rb", "PP"),
}
OPEN_CLASSES = {"nn": 6000, "nns": 3000, "nnp": 6000, "jj": 3000, "rb": 500, "cd": 900}
OPEN_CLASSES |= dict.fromkeys(("vb", "vbd", "vbz", "vbg", "vbn"), 1200)


class Treebank:
    def __init__(self, seed, subcategories):
        self.random = random.Random(seed)
        self.subcategories = subcategories
        self.rules = {}

    def rank(self, count):
        """From 0, by Zipf's law."""
        return int((count + 1) ** self.random.random()) - 1

    def some(self, names):
        return names.split()[self.rank(len(names.split()))]

    def label(self, name, parent):
        """A phrase's subcategory depends on its parent's, and a tag's less so."""
        count = self.subcategories if name in PHRASES else 1 + self.subcategories // 8
        return f"{name}_{(random.Random(parent).randrange(count) + self.rank(3)) % count}"

    def words(self, label, depth):
        name = label.split("_")[0]
        if name not in PHRASES:
            stem = "w" if name in OPEN_CLASSES and self.random.random() < 0.3 else name
            word = f"{stem}{self.rank(OPEN_CLASSES.get(name, 12))}"
            self.rules[label, f"'{word}'"] = None
            return [word]
        before, heads, after = PHRASES[name]
        names = [self.some(before) for _ in range(self.rank(3) or name == "S")]
        names.append(self.some(heads))
        names += [self.some(after) for _ in range(self.rank(3) or name in ("PP", "SBAR"))]
        if depth >= DEEPEST or names == [name]:
            names = [each for each in names if each not in PHRASES] or ["nn"]
        labels = [self.label(each, label) for each in names]
        self.rules[label, " ".join(labels)] = None
        return [word for each in labels for word in self.words(each, depth + 1)]


def written(folder, name, start, rules, sentences):
    """The grammar's path, and that of its sentences."""
    grammar, listed = Path(folder) / f"{name}.cfg", Path(folder) / f"{name}_sentences.txt"
    grammar.write_text(f"%start {start}\n" + "".join(f"{left} -> {right}\n" for left, right in sorted(rules)))
    listed.write_text("".join(f"? : {each}\n" for each in sentences[-SENTENCES:]))
    return grammar, listed


def write_split(folder, subcategories=500, seed=1):
    treebank, sentences = Treebank(seed, subcategories), []
    while len(treebank.rules) < RULES:
        words = treebank.words("S_0", 0)
        if len(words) in SENTENCE_LENGTHS:
            sentences.append(" ".join(words))
    return written(folder, "split", "S_0", treebank.rules, sentences)


def write_treebank(folder, conllu):
    """A word and its dependents make a phrase, which is labelled with its relation. Crossing trees are left out."""
    rules, sentences = set(), []

    def phrase(head, rows, found):
        """Its label, and the numbers of its words."""
        _, form, _, _, tag, _, _, relation, *_ = rows[head]
        tag, relation = "t" + tag.encode().hex(), relation.replace(":", "_").upper()
        found.add((tag, f"'{form}'"))
        parts = [(tag, [head]), *(phrase(each, rows, found) for each, row in rows.items() if row[6] == str(head))]
        parts.sort(key=lambda part: part[1])
        found.add((relation, " ".join(label for label, _ in parts)))
        return relation, [number for _, numbers in parts for number in numbers]

    for sentence in read_treebank(Lines.of_file(conllu)):
        rows, found = {int(row[0]): row for row in sentence.rows if row[0].isdigit()}, set()
        if any(re.search(r"[^!-~]|'", row[1]) for row in rows.values()):
            continue
        if phrase(next(each for each, row in rows.items() if row[6] == "0"), rows, found)[1] == list(rows):
            rules |= found
            if len(rows) in TREEBANK_SENTENCE_LENGTHS:
                sentences.append(" ".join(row[1] for row in rows.values()))
        if len(rules) >= RULES:
            break
    return written(folder, "treebank", "ROOT", rules, sentences)


# Each letter in braces is a feature: a sort, a number, a gap or a verb's form. A rule stands for all their values.
COMMANDS = """
UTTERANCE -> COMMAND | CALL COMMAND | QUESTION | STATEMENT | COMMAND 'and' COMMAND
CALL -> NP_0_sg_none
COMMAND -> S_{s}_base | 'please' S_{s}_base
QUESTION -> WH_{s}_{n} VP_{s}_{n}_finite_none | WH_{s}_{n} INVERTED_{s}
STATEMENT -> S_{s}_finite
S_{s}_base -> VP_{s}_pl_base_none
S_{s}_finite -> NP_{s}_{n}_none VP_{s}_{n}_finite_none
INVERTED_{o} -> DO_{n} NP_{s}_{n}_none VP_{s}_pl_base_gap{o}
WH_{s}_{n} -> 'which' NOMINAL_{s}_{n}
VP_{s}_{n}_{f}_none -> CORE_{s}_{n}_{f} | VP_{s}_{n}_{f}_none PP_{o} | VP_{s}_{n}_{f}_none ADVERB
VP_{s}_pl_base_gap{o} -> V_{s}_{o}_pl_base
CORE_{s}_{n}_{f} -> V_{s}_{n}_{f} | V_{s}_{o}_{n}_{f} OBJECT_{o} | V_{s}_{o}_{n}_{f} OBJECT_{o} PARTICLE
OBJECT_{s} -> NP_{s}_{n}_none
PP_{s} -> P_{s} OBJECT_{s}
NP_{s}_{n}_none -> SIMPLE_{s}_{n} | NP_{s}_{n}_none PP_{o} | SIMPLE_{s}_{n} 'that' VP_{s}_{n}_finite_none
NP_{s}_pl_none -> SIMPLE_{s}_{n} 'and' SIMPLE_{s}_{n} | NUMBER NOMINAL_{s}_pl
SIMPLE_{s}_{n} -> DETERMINER_{n} NOMINAL_{s}_{n} | NAME_{s}_{n}
NAME_{s}_sg -> N_{s}_sg NUMBER
NAME_{s}_pl -> N_{s}_pl NUMBER 'through' NUMBER
NOMINAL_{s}_{n} -> N_{s}_{n} | A_{s} NOMINAL_{s}_{n} | N_{o}_sg N_{s}_{n}
NUMBER -> DIGIT | DIGIT NUMBER
"""


def write_commands(folder, sorts=112, seed=1):
    chance, rights = random.Random(seed), defaultdict(set)
    # The sorts that go with each, as its object or its modifier.
    partners = [chance.sample(range(sorts), 7) for _ in range(sorts)]
    for line in COMMANDS.strip().splitlines():
        left, choices = line.split(" -> ")
        for right, s, n, f in product(choices.split(" | "), range(sorts), ("sg", "pl"), ("base", "finite")):
            for values in ({"s": s, "o": o, "n": n, "f": f} for o in partners[s]):
                rights[left.format(**values)].add(right.format(**values))
    used = {item for each in rights.values() for right in each for item in right.split() if item[0] != "'"}
    for name in sorted(used - rights.keys()):
        kind, last = name.split("_")[0].lower(), name.split("_")[-1]
        words = {"v": 300, "n": 400, "a": 150}.get(kind, 12)
        ending = "s" if last == "pl" or name.endswith("sg_finite") else ""
        rights[name] = {f"'{kind}{chance.randrange(words)}{ending}'" for _ in range(10 if "_" not in name else 2)}

    def words_of(item, depth):
        if item[0] == "'":
            return [item[1:-1]]
        right = min(chance.choices(sorted(rights[item]), k=1 + depth // 2), key=lambda each: each.count(" "))
        return [word for each in right.split() for word in words_of(each, depth + 1)]

    sentences = []
    while len(sentences) < SENTENCES:
        if len(words := words_of("UTTERANCE", 0)) in SENTENCE_LENGTHS:
            sentences.append(" ".join(words))
    return written(
        folder, "commands", "UTTERANCE", [(left, each) for left in rights for each in rights[left]], sentences
    )


if __name__ == "__main__":
    write_split(sys.argv[1])
    write_commands(sys.argv[1])
    if len(sys.argv) > 2:
        write_treebank(sys.argv[1], Path(sys.argv[2]))
