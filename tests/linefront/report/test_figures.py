import io

import pytest

from linefront.report.figures import plot_front, plot_gantt
from tests.linefront.report.cases import LINES, MONDAY, small_result

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")  # the machine may have no Chinese font


def bars(figure, part):
    """(line, from, to) of each bar of that part."""
    (collection,) = (drawn for drawn in figure.axes[0].collections if drawn.get_label() == part)
    boxes = [path.get_extents() for path in collection.get_paths()]
    return sorted((round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes)


def test_the_gantt_chart_draws_the_chosen_solution():
    figure = plot_gantt(small_result(), 1)
    assert bars(figure, "Setup") == [(0, 2, 3), (0, 6, 7), (0, 9, 10), (1, 0, 1), (1, 7, 8)]
    assert bars(figure, "Production") == [(0, 3, 6), (0, 7, 9), (0, 10, 11), (1, 1, 4), (1, 9, 15)]
    assert bars(figure, "Past due") == [(0, 4, 6), (1, 12, 15)]
    assert bars(figure, "Break") == [(1, 10, 12)]
    assert bars(plot_gantt(small_result()), "Past due") == [(0, 4, 6), (1, 12, 14)]


def test_the_front_marks_the_suggestion_the_dispatch_rule_and_the_bounds():
    drawn = {line.get_label(): line.get_xydata().tolist() for line in plot_front(small_result()).axes[1].lines}
    assert drawn["Solutions"] == [[15, 5], [16, 4]]
    assert drawn["Suggested (2)"] == [[16, 4]]
    assert drawn["Dispatch rule"] == [[21, 11]]
    assert drawn["Lower bounds"][0][0] == 14


@pytest.mark.parametrize("plot", [plot_front, plot_gantt])
def test_dollar_signs_start_no_formula(plot):
    figure = plot(small_result(lines=("$a^$", LINES[1])))
    figure.savefig(io.BytesIO(), format="png")  # "$1^$" is not valid as a formula, so this would raise
    assert figure.canvas.manager is None  # pyplot does not know of it


def test_a_dated_book_gets_a_dated_axis():
    axes = plot_gantt(small_result(plan_start=MONDAY)).axes[0]
    labels = {label.get_position()[0]: label.get_text() for label in axes.get_xticklabels()}
    assert labels[6] == "2027-03-01\n12:00"
