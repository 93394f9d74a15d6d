"""`--corrections`, through the command."""

import csv
import shutil
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image


def save(rows, path="fixed.csv", encoding="utf-8", **dialect):
    with Path(path).open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), **dialect)
        writer.writeheader()
        writer.writerows(rows)
    return path


def names(done):
    """The names in each file, from left to right."""
    rows = done.rows()
    return {r["item"]: [s["name"] for s in rows if s["item"] == r["item"]] for r in rows}


@pytest.fixture
def named(ipursuit, album):
    """The album's rows with both people named, and one of Eileen's faces given to Grace."""
    rows = ipursuit("faces", album, "--clusters", 2).rows()
    by_item = {row["item"]: row for row in rows}
    eileen, grace = (by_item[f"2023/{shot}.jpg"]["cluster"] for shot in ("e0", "g0"))
    by_item["2023/e1.jpg"]["cluster"] = grace
    return [row | {"name": {eileen: "Eileen", grace: "Grace"}.get(row["cluster"])} for row in rows]


def test_corrections_outlive_renames_and_new_faces_join(ipursuit, album, snapshot, named):
    (album / "2023").rename(album / "old")
    (album / "old/e1.jpg").rename(album / "moved.jpg")
    (album / "old/g0.jpg").rename(album / "old/e1.jpg")
    snapshot("ge", 2).save(album / "new.jpg")
    done = ipursuit("faces", album, "--corrections", save(named), "--clusters", 2)
    found = names(done)
    assert found["moved.jpg"] == found["old/e1.jpg"] == ["Grace"]
    assert found["2024/eg3.jpg"] == found["new.jpg"][::-1] == ["Eileen", "Grace"]
    assert "Warning" not in done.err
    assert names(ipursuit("faces", album, "--corrections", done.folder / "labels.csv")) == found


def test_a_photo_saved_again_keeps_its_name_and_another_shot_does_not(
    ipursuit, album, snapshot, named
):
    command = ["faces", album, "--corrections", save(named), "--clusters", 2]
    Image.open(album / "2023/e1.jpg").save(album / "2023/e1.jpg", quality=85)
    snapshot("e", 0).save(album / "2023/g0.jpg")
    done = ipursuit(*command)
    assert (names(done)["2023/e1.jpg"], names(done)["2023/g0.jpg"]) == (["Grace"], ["Eileen"])
    assert "has changed, such as 2023/e1.jpg" in done.err
    assert "lacks 1 corrected face, such as that in 2023/g0.jpg" in done.err


def test_the_user_may_put_one_person_twice_in_a_photo(ipursuit, album, named):
    merged = [row | {"cluster": 5, "name": "Both"} for row in named if row["left"]]
    done = ipursuit("faces", album, "--corrections", save(merged))
    assert names(done)["2024/eg3.jpg"] == ["Both", "Both"]


def test_a_file_edited_with_pandas_serves(ipursuit, album, named):
    table = pd.read_csv(save(named))
    table.loc[table.item == "2023/e0.jpg", ["cluster", "reason"]] = -1, "Not a face"
    Path("fixed.csv").write_text(f"sep=;\n{table.to_csv(sep=';')} \n")
    done = ipursuit("faces", album, "--corrections", "fixed.csv")
    assert (done.rows()[0]["cluster"], done.rows()[0]["reason"]) == ("-1", "marked as not a face")
    assert names(done)["2023/e1.jpg"] == ["Grace"]


def test_a_name_is_text_in_the_table_and_the_export(ipursuit, album, named):
    odd = {"Eileen": "../../up", "Grace": "'=1+1"}
    rows = [row | {"name": odd.get(row["name"])} for row in named]
    done = ipursuit("faces", album, "--corrections", save(rows), "--export", "a/b/c")
    assert names(done)["2024/eg3.jpg"] == ["../../up", "'=1+1"]
    assert {str(path.parent) for path in Path("a").rglob("*.jpg")} == {
        "a/b/c/_.._up",
        "a/b/c/=1+1",
    }


@pytest.mark.parametrize(
    "dialect",
    [{}, {"encoding": "cp1252", "delimiter": ";"}, {"encoding": "utf-16", "delimiter": "\t"}],
)
def test_a_file_of_version_0_1_holds_moved_crops(ipursuit, photos, dialect):
    """Its gallery saved these columns alone. Here ben and cleo are merged."""
    clusters = {"anna": 0, "ben": 1, "cleo": 1}
    rows = [
        {"item": f"{who}/{n}.png", "cluster": k, "confidence": "0.9", "name": "Zoë" * k}
        for who, k in clusters.items()
        for n in range(9)
    ]
    rows[0] |= {"cluster": 1, "name": "Zoë"}
    rows[1] |= {"cluster": -1}
    shutil.copytree(photos, "moved/2024", ignore=shutil.ignore_patterns("dev"))
    done = ipursuit("faces", "moved", "--corrections", save(rows, **dialect))
    found = {item.removeprefix("2024/"): name for item, (name,) in names(done).items()}
    assert {row["item"]: found[row["item"]] for row in rows} == {r["item"]: r["name"] for r in rows}
    assert [found[f"{who}/10.png"] for who in clusters] == ["", "Zoë", "Zoë"]
    assert (done.rows()[1]["cluster"], done.rows()[1]["reason"]) == ("-1", "left out by the user")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("photo,person\na,b\n", "lacks the columns"),
        ("item,cluster\nanna/0.png,one\n", "line 2"),
        ("item,cluster,name\nanna/0.png,0,A\nanna/1.png,0,B\n", "two names"),
        ("item,cluster\nelsewhere.png,0\n", "none of the faces"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(ipursuit, photos, text, cause):
    Path("fixed.csv").write_text(text)
    refused = ipursuit(
        "faces", photos, "--corrections", "fixed.csv", "--features", "pixels", status=2
    )
    assert "fixed.csv" in refused.err
    assert cause in refused.err
