import runpy
from pathlib import Path

from linefront.checking import check

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / name))


def test_every_example_is_run_here():
    assert {path.stem for path in EXAMPLES.glob("*.py")} == {"stop_early", "start_from_a_plan", "drive_pymoo"}


def test_stop_early():
    assert run("stop_early.py")["result"].run["stopped_by"] == "callback"


def test_start_from_a_plan():
    assert run("start_from_a_plan.py")["result"].run["start_from"]["repairs"] == [
        "1 job missing, and put in by due time: power-2"
    ]


def test_drive_pymoo():
    names = run("drive_pymoo.py")
    schedule = names["schedule"]
    assert check(names["book"], schedule) == []
    assert [schedule.makespan / 3600, schedule.tardiness / 3600] == names["found"].F[0].tolist()
