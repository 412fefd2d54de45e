"""One whole dependency tree for a sentence, from the links of its parse or of its fragments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from atncore.derivations.dependencies import ROOT, Dependency, is_punctuation
from atncore.derivations.model import Derivation
from atncore.ranking.classifier import best_class
from atncore.ranking.features import main_relation
from atncore.ranking.ranker import Ranker
from atncore.ranking.word_model import Prediction, WordModel

HEAD, RELATION = "head", "relation"


def whole_tree(ranker: Ranker, derivations: Sequence[Derivation], is_parse: bool) -> Prediction:
    """The derivations are one parse, or else fragments, of which there may be none."""
    links = links_of(ranker, derivations, is_parse)
    if ranker.weights.word_model and ranker.prediction:
        return _completed(ranker, ranker.weights.word_model, ranker.prediction, links)
    texts = ranker.forms.texts
    loose = [form for form in range(len(texts)) if form not in links or links[form].head == ROOT]
    longest = max(derivations, key=lambda each: each.end - each.start, default=None)
    roots = [form for form, link in ranker.links(longest).items() if link.head == ROOT] if longest else []
    root = next((form for form in (*roots, *loose) if not is_punctuation(texts[form])), (*roots, *loose, 0)[0])
    heads = _with_heads([ROOT if form == root else root for form in range(len(texts))], links)
    relations = [
        "root" if head == ROOT else _relation(links, form, head) or ("punct" if is_punctuation(texts[form]) else "dep")
        for form, head in enumerate(heads)
    ]
    return Prediction(["PUNCT" if each == "punct" else "X" for each in relations], heads, relations)


def links_of(ranker: Ranker, derivations: Sequence[Derivation], is_parse: bool) -> dict[int, Dependency]:
    """The head of a fragment has none."""
    links = (each for derivation in derivations for each in ranker.links(derivation).items())
    return {form: link for form, link in links if is_parse or link.head != ROOT}


def _completed(ranker: Ranker, model: WordModel, predicted: Prediction, links: Mapping[int, Dependency]) -> Prediction:
    """The word model attaches what the grammar left loose, and names the relations that it left open."""
    kept = {
        form: link
        for form, link in links.items()
        if link.firm and (link.head == predicted.heads[form] or _is_trusted(ranker, HEAD, links, form))
    }
    heads, relations = predicted.heads, predicted.relations
    if any(link.head != heads[form] for form, link in kept.items()):
        attached = model.attach(ranker.words, predicted.tags, {form: link.head for form, link in kept.items()})
        heads = _with_heads(attached, kept)
        relations = model.name_relations(ranker.words, predicted.tags, heads)
    named = list(relations)
    for form, head in enumerate(heads):
        own = None if head == ROOT else _relation(kept, form, head)
        # The model's name stays if it only adds a subtype.
        if own and own != main_relation(named[form]):
            agrees = main_relation(own) == main_relation(named[form]) or head != predicted.heads[form]
            named[form] = own if agrees or _is_trusted(ranker, RELATION, links, form) else named[form]
    return Prediction(predicted.tags, heads, named)


def _relation(links: Mapping[int, Dependency], form: int, head: int) -> str | None:
    link = links.get(form)
    return link.relation if link and link.head == head and link.relation != "root" else None


def _with_heads(tree: Sequence[int], links: Mapping[int, Dependency]) -> list[int]:
    """The tree, changed to have each of these links that leaves it a tree."""
    heads = list(tree)
    for form, link in links.items():
        above = link.head
        while above not in (ROOT, form):
            above = heads[above]
        if above == ROOT and link.head != ROOT:
            heads[form] = link.head
    return heads


def _is_trusted(ranker: Ranker, matter: str, links: Mapping[int, Dependency], form: int) -> bool:
    """Whether the grammar's head or relation stands against the model's. It does unless training found otherwise."""
    trust = ranker.weights.trust
    return trust is None or best_class(trust.scores(trust_features(ranker, matter, links, form))) == 0


def trust_features(ranker: Ranker, matter: str, links: Mapping[int, Dependency], form: int) -> list[str]:
    assert ranker.prediction is not None
    tags, heads, relations = ranker.prediction
    words, (head, relation, _) = ranker.words, links[form]
    both = f"{relation} {relations[form]}"
    places = " ".join("root" if each == ROOT else f"{tags[each]}{'<>'[each < form]}" for each in (head, heads[form]))
    disputed = sum(link.firm and link.head != heads[each] for each, link in links.items())
    is_parse = any(link.head == ROOT for link in links.values())
    features = (
        f"style {words.style} {is_parse}", f"grammar {relation}", f"model {relations[form]}", f"both {both}",
        f"style,both {words.style} {both}", f"both,t {both} {tags[form]}", f"both,w {both} {words.lower[form]}",
        f"heads {places}", f"both,heads {both} {places}", f"disputed {min(disputed, 6)}",
        f"roots {sum(link.head == ROOT == heads[each] for each, link in links.items())} {is_parse}",
        f"nearer {abs(head - form) < abs(heads[form] - form)} {relation}",
    )  # fmt: skip
    return [f"{matter} {each}" for each in features]
