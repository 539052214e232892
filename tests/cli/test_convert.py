import shlex

from tdmopt import Instance, Session
from tdmopt.formats import read, write
from tests.cli.commands import document, run

MATRIX = ",A,B,C,D\nA,0,10,0,0\nB,30,0,0,0\nC,0,0,0,0\nD,0,0,20,0\n"


def test_it_shows_what_was_understood():
    outcome = run("convert", "-", "--wavelengths", 2, stdin=MATRIX)
    lines = [" ".join(line.split()) for line in outcome.stdout.splitlines()]
    assert {"Clockwise A, B, C, D", "Heaviest link A–B, 3 slots", "A-B A B 3 cw", "D-C D C 2 ccw"} <= set(lines)
    assert "duplex" in outcome.stderr


def test_json_has_every_direction():
    found = document("convert", "-", "--wavelengths", 2, "--routing", "clockwise", stdin=MATRIX)
    assert [session["direction"] for session in found["sessions"]] == ["cw", "cw"]


def test_a_table_is_read_back_with_the_flags_that_are_printed(tmp_path):
    instance = Instance(["Hull, East", "King's Lynn", "York"], 3, [Session("York", "Hull, East", 4)], "bus")
    write(instance, tmp_path / "bus.json")
    flags = run("convert", tmp_path / "bus.json", "-o", tmp_path / "bus.csv").stderr.partition("Read it with ")[2]
    run("convert", tmp_path / "bus.csv", *shlex.split(flags), "-o", tmp_path / "again.json")
    assert read(tmp_path / "again.json") == instance
