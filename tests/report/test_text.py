"""Digits, symbols and users' text in pages, tables and file names."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser

from rmm_workflow.report import symbols
from rmm_workflow.report.digits import exact, number, percent
from rmm_workflow.report.display import file_stems, metric_unit, short_lines, shown
from rmm_workflow.report.formats import Table, csv


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.60043, 0.03, "1.60"),
        (1.60043, 1e-9, "1.600"),
        (47863.0, 250, "47900"),
        (-0.0641, 0.002, "−0.064"),
        (-0.0004, 0.01, "0.00"),
        (9e-5, 1e-4, "0.0001"),
        (9.99996, 0, "10.00"),
        (3.5e-7, 2e-8, "3.5e−07"),
        (2.5, float("nan"), "2.500"),
        (float("nan"), 0.1, "–"),
        (1234567, 0, "1,234,567"),
    ],
)
def test_number_ends_at_the_digit_that_its_error_touches(value, error, text):
    assert number(value, error) == text


@given(st.floats(-1e9, 1e9), st.floats(1e-9, 1e3))
def test_rounding_adds_less_than_the_error(value, error):
    read = float(number(value, error).replace("−", "-"))
    assert abs(read - value) <= max(0.501 * error, 5.01e-4 * abs(value))


def test_given_values_percentages_and_units():
    assert [exact(3.5e9 / 1e9), exact(0.1 + 0.2), exact(1200.0)] == ["3.5", "0.3", "1200"]
    assert [percent(x, signed=True) for x in (0.0123, -0.456, 1e-5)] == ["+1.2 %", "−46 %", "under 0.1 %"]
    assert shown(0.02134, metric_unit(0.02134, "J/m"), 2e-4) == "21.3 mJ/m"


def test_only_the_projects_symbols_get_subscripts():
    page = '<p title="L_c">L_c of left_arm, C11 and cell.matrix.E1</p><code>L_c</code><bdi>C_macro</bdi>'
    assert symbols.html(page) == (
        '<p title="L_c">L<sub>c</sub> of left_arm, C<sub>11</sub> and cell.matrix.E1</p>'
        "<code>L_c</code><bdi>C_macro</bdi>"
    )
    assert symbols.latex("μ_c of a_b") == r"$\mu_\mathrm{c}$ of a\_b"


def test_every_percentage_on_a_page_keeps_one_space_before_its_sign():
    assert symbols.html("<p>2% of 3 %</p>") == "<p>2\N{NO-BREAK SPACE}% of 3\N{NO-BREAK SPACE}%</p>"


def test_size_stays_on_one_line_with_its_symbol():
    assert symbols.html("<th>at n = 1</th>") == "<th>at n\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}1</th>"


def test_dollars_stay_text_in_figures():
    assert symbols.mathtext(r"$\x$ L_c") == r"\$\x\$ $L_\mathrm{c}$"
    assert MathTextParser("path").parse(symbols.mathtext("ν12·D/D_macro $")).width > 0


def test_table_shows_supported_digits_and_its_csv_keeps_all():
    table = Table.of(
        "x", [{"=name": "@a", "ratio": (1.23456, 0.02)}, {"=name": "b", "ratio": (0.98765, 0.001)}]
    )
    assert table.cells() == [["@a", "1.23\N{FIGURE SPACE}"], ["b", "0.988"]]
    assert r"1.23\phantom{0}" in table.latex()
    assert csv(table.rows) == b"'=name,ratio\n'@a,1.23456\nb,0.98765\n"


def test_names_become_distinct_file_names_inside_their_folder():
    assert file_stems(["left arm", "../x"]) == ["left_arm", "_x"]
    assert file_stems(["a b", "A/b"]) == ["1_a_b", "2_A_b"]


def test_terminal_lines_are_short_and_keep_percentages_whole():
    lines = short_lines(["about 1.2 % " * 40]).splitlines()
    assert max(map(len, lines)) <= 100
    assert not any(line.strip().startswith("%") for line in lines)
