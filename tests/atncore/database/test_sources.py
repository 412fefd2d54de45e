import csv
import gc
import io
import os
import random
import signal
import sqlite3
import threading
from contextlib import closing
from xml.etree import ElementTree

import pytest

import atncore
from atncore.database import connection, csv_files, csv_reading, names
from atncore.database.commands import database_of
from atncore.database.connection import Database
from atncore.diagnostics import AtnError
from atncore.lisp.budget import Budget
from atncore.project import find_project
from atncore.questions.asking import ask
from atncore.world import load_world
from workbench.draw.answers import export_answer

ENDLESS = "CREATE VIEW endless AS WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT x FROM n"
HOSTILE = ["x'); DROP TABLE birds; --", 'a" OR "1"="1', "=1+1", "@SUM(A1)", "-2+3", "a;=1+1", "<b>&", "100%"]


def sqlite_file(path, script):
    with closing(sqlite3.connect(path)) as made:
        made.executescript(script)
    return path


def birds_named(*values):
    text = io.StringIO()
    csv.writer(text).writerows([("name", "grams"), *((value, number) for number, value in enumerate(values))])
    return text.getvalue()


@pytest.fixture(params=["listed", "searched"])
def either_way(request, monkeypatch):
    """A small column's values are listed at the start, and a large one's are searched for."""
    if request.param == "searched":
        monkeypatch.setattr(names, "MAX_LISTED_VALUES", 1)


@pytest.mark.parametrize(
    "saved",
    [
        "name,grams\nbécasse,1300.5\n".encode(),
        "\ufeffName,Grams\r\nbécasse,1300.5\r\n\r\n,\r\n".encode(),
        "name;grams\nbécasse;1300,5\n".encode("cp1252"),
        "name\tgrams\r\nbécasse\t1300.5\r\n".encode("utf-16"),
        'sep=,\nname, grams,\n bécasse , "1,300.5",\nother,N/A\n'.encode(),
        "Birds of 2024\n\nname;grams;\nbécasse;1.300,5;\nother;#DIV/0!;\n".encode(),
        "name,grams\nbécasse,1.3005E+03\n".encode(),
        "name,grams,note\rbécasse,1300.5".encode(),
    ],
)
def test_csv_is_read_as_people_save_it(project, saved):
    assert atncore.load(project(birds=saved)).parse("Bécasse").rows == [["bécasse", 1300.5]]


def table_of(tmp_path, saved):
    (tmp_path / "t.csv").write_text(saved, "utf-8", newline="")
    database = Database(tmp_path / "t.csv")
    return [tuple(database.schema["t"]), *database.rows("SELECT * FROM t", (), Budget())]


@pytest.mark.parametrize(
    "saved",
    [
        "name,grams,price\nwren,9,1.5\nrook,1300,2\nTotal,1309,3.5\nAverage:,654.5,\nSource: our own,,\n",
        "name,grams,price\nwren,9,1.5\nrook,1300,2\n,1309,3.5\n",
        "name,grams,price\n,g,EUR\nwren,9,1.5\nrook,1300,2\n",
        ",Measures,\nname,grams,price\nwren,9,1.5\nrook,1300,2\n",
        "name,Measures,\n,grams,price\nwren,9,1.5\nrook,1300,2\n",
        "Birds\nYear:,2024\n\nname,grams,price\nwren,9,1.5\nrook,1300,2\n",
        'name,grams,price\nwren,9,$1.50\nrook,"1,300",$2.00\n',
        "name;grams;price\nwren;9;1,50 €\nrook;1.300;2,00 €\n",
    ],
)
def test_what_stands_round_the_data_is_left_out(tmp_path, saved):
    assert table_of(tmp_path, saved) == [("name", "grams", "price"), ("wren", 9, 1.5), ("rook", 1300, 2)]


@pytest.mark.parametrize(
    ("saved", "table"),
    [
        ("```csv\nname,grams\nwren,9\n```\n", [("name", "grams"), ("wren", 9)]),
        ("~~~\ngrams\n9\n~~~", [("grams",), (9,)]),
        ("```\nname,grams\n```\n", [("name", "grams")]),
        ("full\xa0name,grams\nbarn\xa0owl,1\u202f300\n", [("full name", "grams"), ("barn owl", 1300)]),
        ("name,yen\n１丁目,￥１，３００．５\nrook,－９\n", [("name", "yen"), ("１丁目", 1300.5), ("rook", -9)]),
        ('name,note\n"a,b"\n"c","d"\n', [("name", "note"), ("a,b", None), ("c", "d")]),
        ('name,note\n"a""b",""\nc"d",e\n', [("name", "note"), ('a"b', None), ('c"d"', "e")]),
    ],
)
def test_pasted_and_quoted_text_is_read_as_it_was_meant(tmp_path, saved, table):
    assert table_of(tmp_path, saved) == table


def test_columns_of_one_name_take_their_groups(tmp_path):
    names, *_ = table_of(tmp_path, "name,male,,female,\n,grams,wing,grams,wing\nwren,9,4,8,3\n")
    assert names == ("name", "male grams", "male wing", "female grams", "female wing")


def test_rows_that_only_look_like_headers_or_totals_are_data(tmp_path):
    assert len(table_of(tmp_path, "name,grams\nwren,unknown\nrook,2\n,7\n")) == 4
    assert len(table_of(tmp_path, ",name,grams\n0,wren,9\n1,rook,2\n")) == 3
    with pytest.raises(AtnError, match='the row "Total" at the foot does not sum up'):
        table_of(tmp_path, "firm,wells\nShell,9\nEni,4\nTotal,3\n")


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_batches_give_what_was_written_wherever_they_are_cut(tmp_path, monkeypatch, quoting):
    chance = random.Random(1)
    for size in (1, 7, 30, 200):
        monkeypatch.setattr(csv_reading, "_BATCH_CHARACTERS", size)
        cells = ["a", "b c", "d", "e", "f", "g", "h,i", 'j"k', '"', "l\nm", None]
        rows = [("x", "y"), ("p", "q"), *((chance.choice(cells), chance.choice(cells)) for _ in range(80))]
        text = io.StringIO()
        csv.writer(text, quoting=quoting).writerows(rows)
        assert table_of(tmp_path, text.getvalue()) == [row for row in rows if any(row)]


def test_a_large_file_is_converted_only_when_a_query_reads_it(project, monkeypatch, tmp_path, either_way):
    monkeypatch.setattr(csv_files, "MAX_BYTES_IN_MEMORY", 100)
    monkeypatch.setattr(csv_reading, "_BATCH_CHARACTERS", 20)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    grammar = """
    (defnames bird birds name)
    (defstate s (cat bird t (to small)) (wrd count t (to count)) (wrd sum t (to sum)))
    (defstate small (pop '(select (families) (count))))
    (defstate count (pop '(select (birds) (count))))
    (defstate sum (pop '(select (birds) (sum grams))))
    """
    folder = project(grammar, birds_named(*(f"bird {number}" for number in range(50))) + "Last One,heavy\n")
    loaded = atncore.load(folder)
    assert loaded.parse("last one").rows == [[4]] and "last" in loaded.complete("", starting="la").next
    assert not list(tmp_path.rglob("*.sqlite"))
    assert "holds text" in loaded.parse("sum").message
    assert loaded.parse("count").rows == [[51]] and len(list(tmp_path.rglob("*.sqlite"))) == 1


def test_a_column_with_a_cell_that_is_no_number_is_not_ranked_as_text(project, monkeypatch):
    monkeypatch.setattr(csv_reading, "_BATCH_CHARACTERS", 2)
    grammar = (
        "(defstate s (wrd all t (to all)) (pop '(select (birds (most grams))))) (defstate all (pop '(select (birds))))"
    )
    loaded = atncore.load(project(grammar, "name,grams\na,9\nb,10\nc,11\nd,about 5\ne,7\n"))
    assert "grams of birds holds text" in loaded.parse("").message
    assert [grams for _, grams in loaded.parse("all").rows] == ["9", "10", "11", "about 5", "7"]


def test_a_code_with_a_leading_zero_stays_text(project):
    assert atncore.load(project(birds="name,grams\nwren,007\n")).parse("wren").rows == [["wren", "007"]]


@pytest.mark.parametrize(
    ("saved", "message"),
    [("", "is empty"), ("name\nwren,9\n", r"birds.csv:2: this row has 2 cells"), ('name\n"wren\n', "never closed")],
)
def test_a_broken_csv_file_is_named(project, saved, message):
    with pytest.raises(AtnError, match=message):
        atncore.load(project(birds=saved))


def test_names_of_several_words_need_no_entry(project, either_way):
    grammar = atncore.load(project(birds=birds_named("Little Egret", "St. Kilda wren", "type 42", "Étourneau")))
    for sentence, name in [
        ("little egret", "Little Egret"),
        ("st. kilda WREN", "St. Kilda wren"),
        ("type 42", "type 42"),
    ]:
        assert grammar.parse(sentence).rows[0][0] == name
    assert grammar.parse("étourneau").rows[0][0] == "Étourneau"
    assert grammar.parse("little").status == "failed"


def test_a_large_column_offers_its_names_by_prefix(project, monkeypatch):
    monkeypatch.setattr(names, "MAX_LISTED_VALUES", 1)
    store = load_world(find_project([project()])).store
    assert [name for _, name in names.names_starting(store, database_of(store), "li", 5)] == ["Little Egret"]
    assert list(names.names_starting(store, database_of(store), "%", 5)) == []


def test_a_users_words_stay_text_in_sql(project, either_way):
    grammar = atncore.load(project(birds=birds_named(*HOSTILE)))
    for number, value in enumerate(HOSTILE):
        result = grammar.parse(value)
        assert (result.rows, result.parameters) == ([[value, number]], [value])
        assert value not in result.sql


def test_a_users_words_stay_text_in_csv_and_svg(project):
    world = load_world(
        find_project([project("(defstate s (pop '(select (birds) name (- 0 grams))))", birds_named(*HOSTILE))])
    )
    answer = ask(world, "").response.answer
    _, *rows = csv.reader(io.StringIO(export_answer(answer, "csv")))
    assert sorted(name.removeprefix("'") for name, _ in rows) == sorted(HOSTILE)
    assert not any(name.startswith(("=", "+", "-", "@")) for name, _ in rows)
    assert ["'=1+1", "-2"] in rows
    assert '"a;=1+1"' in export_answer(answer, "csv")
    assert set(HOSTILE) <= set(ElementTree.fromstring(export_answer(answer, "svg")).itertext())


def test_a_cache_is_never_stale_and_never_in_the_project(project, monkeypatch):
    monkeypatch.setattr(csv_files, "MAX_BYTES_IN_MEMORY", 0)
    folder = project(birds="name,grams\nwren,1\n")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / ".cache"))
    files, grammar = sorted(folder.rglob("*")), atncore.load(folder)
    assert grammar.parse("wren").rows == [["wren", 1]]
    file = folder / "data" / "birds.csv"
    before = file.stat()
    file.write_text("name,grams\nrook,2\n")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert grammar.parse("rook").rows == atncore.load(folder).parse("rook").rows == [["rook", 2]]
    assert sorted(folder.rglob("*")) == files


def test_a_projects_database_lies_within_its_folder(project, tmp_path):
    (tmp_path / "private.csv").write_text("a\n1\n")
    with pytest.raises(AtnError, match="outside the project's folder"):
        atncore.load(project(database="../private.csv"))
    folder = project()
    (folder / "data" / "link.csv").symlink_to(tmp_path / "private.csv")
    with pytest.raises(AtnError, match="outside the project's folder"):
        atncore.load(folder)


@pytest.mark.parametrize("sql", ["DELETE FROM t", "ATTACH '{}/other.db' AS other", "VACUUM INTO '{}/copy.db'"])
def test_a_database_is_only_read(tmp_path, sql):
    path = sqlite_file(tmp_path / "a.db", "PRAGMA journal_mode = WAL; CREATE TABLE t(x); INSERT INTO t VALUES (1)")
    database = Database(path)
    with pytest.raises(AtnError):
        database.rows(sql.format(tmp_path), (), Budget())
    assert database.rows("SELECT x FROM t", (), Budget()) == [(1,)]
    assert list(tmp_path.iterdir()) == [path]


def test_a_query_obeys_the_limits(answer, tmp_path, monkeypatch):
    path = sqlite_file(tmp_path / "a.db", ENDLESS)
    assert "1,000 steps" in answer("(select (endless) (count))", database=path, max_steps=1000).message
    assert "0.05 seconds" in answer("(select (endless) (count))", database=path, timeout=0.05).message
    monkeypatch.setattr(connection, "MAX_ROWS", 3)
    assert "limit of 3 rows" in answer("(select (birds))").message


def test_control_c_stops_a_query(tmp_path):
    database = Database(sqlite_file(tmp_path / "a.db", ENDLESS))
    database.open()
    gc.collect()  # Python drops a signal that arrives within a finaliser of some other test's objects.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            database.rows("SELECT count(*) FROM endless", (), Budget())
    finally:
        signal.signal(signal.SIGINT, earlier)
