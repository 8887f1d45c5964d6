"""Machines may export the specimens' dimensions and their results as two tables, one below the other."""

from itertools import pairwise

from rmm_workflow.study.csv_file import Rows
from rmm_workflow.study.table_rows import holds_units, is_number


def side_by_side(rows: Rows) -> Rows:
    """With each table joined to the next, if that says other things of the same labelled specimens."""
    joined = dict(rows)
    for upper, lower in pairwise(_blocks(rows)):
        first, second = ({number: joined[number] for number in block} for block in (upper, lower))
        if _belong_together(first, second):
            joined = {number: row for number, row in joined.items() if number not in first}
            joined |= _joined(first, second)
    return dict(sorted(joined.items()))


def _blocks(rows: Rows) -> list[list[int]]:
    """The numbers of the rows between empty ones, without the titles that lead them."""
    blocks: list[list[int]] = []
    for number, row in rows.items():
        if blocks and blocks[-1][-1] == number - 1:
            blocks[-1].append(number)
        elif any(row[1:]):
            blocks.append([number])
    return blocks


def _belong_together(first: Rows, second: Rows) -> bool:
    header, other_header = (block[min(block)] for block in (first, second))
    if header[0] != other_header[0] or set(filter(None, header[1:])) & set(other_header[1:]):
        return False
    labels, other_labels = _labels(first), _labels(second)
    are_distinct = all(len(set(each)) == len(each) for each in (labels, other_labels))
    return are_distinct and bool(labels) and all(labels) and set(labels) <= set(other_labels)


def _labels(block: Rows) -> list[str]:
    _, *body = block.values()
    return [row[0] for row in body if any(map(is_number, row[1:])) and not holds_units(row)]


def _joined(first: Rows, second: Rows) -> Rows:
    """The second table, with the first one's cells after each row's label."""
    header, *body = first.values()
    by_label, width = {row[0]: row for row in body}, max(map(len, first.values()))
    of_units = next(filter(holds_units, body), [""])
    joined = {}
    for number, row in second.items():
        own = (
            header if number == min(second) else of_units if holds_units(row) else by_label.get(row[0], [""])
        )
        joined[number] = [row[0], *own[1:], *[""] * (width - len(own)), *row[1:]]
    return joined
