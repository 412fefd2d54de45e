def test_a_treebank_error_is_drawn_beside_the_gold_tree_and_opens_in_the_debugger(drive, tmp_path):
    gold = tmp_path / "gold.conllu"
    gold.write_text("1\tAda\t_\tX\t_\t_\t2\tnsubj\t_\t_\n2\twaits\t_\tX\t_\t_\t0\troot\t_\t_\n")

    async def script(user):
        await user.enter(f":treebank {gold}")
        assert "┊ ╭▸ Ada    «nsubj»" in user.text("treebank")
        await user.press("enter")
        assert user.session.attempt.text == "Ada waits"

    drive(script)


AMBIGUOUS = "Ada saw the fox near the boat"


def ranked_project(tmp_path):
    """The tutorial, with weights that favour the search's second parse."""
    (tmp_path / "atn.toml").write_text('grammar = ["g.atn"]\nlexicon = ["tutorial"]\nsuites = ["g.suite"]\n')
    (tmp_path / "g.suite").write_text("Ada saw the fox\n")
    (tmp_path / "g.atn").write_text("""
        (defatn s ((s/ (cat name t (to s/np)))
                   (s/np (cat v t (:head) (to s/v)))
                   (s/v (push np/ t (setr object *) (:dep obj) (to s/end)))
                   (s/end (push pp/ t (setr place 'high) (:dep obl) (:score 2) (to s/end))
                          (pop (list 's $object $place)))))
        (defatn np ((np/ (cat det t (:dep det) (to np/det)))
                    (np/det (cat n t (to np/n)))
                    (np/n (push pp/ t (setr place 'low) (:dep nmod) (to np/n)) (pop (list 'np $place)))))
        (defatn pp ((pp/ (cat prep t (:dep case) (to pp/p))) (pp/p (push np/ t (to pp/end))) (pp/end (pop 'pp))))""")
    return str(tmp_path)


def test_the_tree_pane_pages_by_score_and_says_what_won(drive, tmp_path):
    async def script(user):
        await user.enter(AMBIGUOUS)
        assert "(S (NP LOW) NIL)" in user.text("tree")
        await user.enter(":best")
        for text in ("Parse 1 of 2 by score · score 2.00", "(S (NP NIL) HIGH)", "Parse 1 leads parse 2 by 2.00"):
            assert text in user.text("tree")
        await user.enter(":add parse")
        assert "(S (NP NIL) HIGH)" in (tmp_path / "g.suite").read_text()
        await user.enter(":pane tree")
        await user.press("n")
        assert "(S (NP LOW) NIL)" in user.text("tree") and "score 0.00" in user.text("tree")
        await user.press("p", "d", "c")
        assert "«obl»" in user.text("tree") and "«nmod»" in user.text("tree")
        await user.press("c", "d", "escape")
        await user.enter(f"{AMBIGUOUS} near the fox")
        assert "by score" in user.text("tree") and "HIGH" in user.text("tree")

    drive(script, ranked_project(tmp_path))


def test_a_ranked_parse_is_found_in_the_run(drive, tmp_path):
    async def script(user):
        await user.enter(f":best {AMBIGUOUS}")
        await user.enter(":pane tree")
        await user.press("down", "enter")
        assert user.debugger.parse_index == 1 and "by score" not in user.text("tree")
        assert "(S (NP NIL) HIGH)" in user.text("tree")

    drive(script, ranked_project(tmp_path))


def test_a_mined_example_leads_to_why(drive, tmp_path):
    (tmp_path / "corpus.txt").write_text("Ada waits.\n\nThe the fox waits.\n")

    async def script(user):
        await user.enter(f":mine {tmp_path / 'corpus.txt'}")
        assert "1 of 2 parsed" in user.text("mine")
        await user.press("enter")
        assert user.session.attempt.text == "The the fox waits." and 'Stuck at "the"' in user.text("why")

    drive(script)


def test_the_learner_offers_to_guess_and_the_suite_does_not_follow(drive):
    async def script(user):
        await user.enter("The egret waits.")
        await user.enter("?")
        assert user.session.attempt.status == "parsed" and not user.session.project.guess_unknown_words
        await user.enter("The dunlin waits.")
        assert "Guessed: DUNLIN" in user.text("output")

    drive(script)
