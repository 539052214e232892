from pathlib import Path

from tdmopt import Instance, Session
from tdmopt.explanation import explain
from tdmopt.formats import read
from tests.oracle import ring

INSTANCES = Path(__file__).parents[2] / "instances"


def load(page, tmp_path, instance, **settings):
    explanation = explain(instance, workers=1, **settings)
    explanation.write_html(tmp_path / "page.html")
    page.goto((tmp_path / "page.html").as_uri())
    return explanation


def test_the_slider_steps_through_the_algorithm(page, tmp_path):
    def drawn():
        return sorted(set(page.locator("#chart .step text:visible").all_text_contents()))

    explanation = load(page, tmp_path, read(INSTANCES / "lecture.json"), method="list")
    assert page.locator("#back").is_disabled()
    placed = []
    for number, step in enumerate(explanation.steps, 1):
        page.fill("#slider", str(number))
        placed += step.sessions
        assert page.inner_text("#caption") == f"{step.title}. {step.text}"
        assert page.locator(".arc.current").count() == len(step.sessions)
        assert drawn() == sorted(placed)
    assert page.locator("#next").is_disabled()

    page.click("#back")
    assert page.inner_text("#count") == "Step 5 of 6"
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#count") == "Step 4 of 6"
    page.click("summary")
    page.locator("#steps li").nth(1).click()
    assert drawn() == ["a", "c"]


def test_names_stay_text(page, tmp_path):
    odd = ["</script><b id=x>", '"><img src=x id=x>', "$why ${title} &amp;"]
    sessions = [Session(odd[i - 1], odd[i], 2, id=odd[i], direction="cw") for i in range(3)]
    for method in ("auto", "tucker", "list", "rounds", "cut"):
        load(page, tmp_path, Instance(odd, 1, sessions, name=f"</title>{odd[0]}"), method=method)
        assert page.locator("#x").count() == 0
        assert all(name in page.text_content("#steps") for name in odd)
        assert page.title().startswith(f"</title>{odd[0]}")


def test_pages_without_an_algorithm_or_without_pictures(page, tmp_path):
    load(page, tmp_path, read(INSTANCES / "metro.json"))
    assert "Witten–Bochum" in page.inner_text("#caption")
    assert page.locator(".arc.current").count() == 5
    page.fill("#slider", page.get_attribute("#slider", "max"))
    assert page.locator(".arc.waiting").count() == 0

    load(page, tmp_path, ring(2, 40, [(0, 1, 10**9)]), method="cut")
    assert "Not drawn: 24 more wavelengths" in page.inner_text("#stepper")

    for instance, phrase in (Instance(2, 1), "no sessions"), (ring(2, 1, [(0, 1, 1)] * 501), "up to 500 sessions"):
        load(page, tmp_path, instance)
        assert phrase in page.inner_text("body")
        assert page.locator("#slider").count() == 0
