"""Print docs/parameters.md from the experiments' declarations. `make docs` runs it."""

from collections import Counter, defaultdict
from typing import NamedTuple

from statmech.core.experiments import BY_NAME
from statmech.core.parameters import Parameter

INTRODUCTION = """\
# Parameters

Each is a flag (`--ln-f-final`), a Python keyword (`ln_f_final`) and an entry of the panel.
A live one applies to the running simulation; changing any other restarts it.
[An experiment of your own](experiments.md#parameters) lists those of a file.
`make docs` writes this page.

## Shared parameters

Each experiment's section names those of these that it has, and says where it differs.
"""


class Row(NamedTuple):
    """What the page says about one parameter of one experiment."""

    name: str
    default: str
    takes: str
    meaning: str
    live: bool
    condition: str


def row_of(parameter: Parameter) -> Row:
    return Row(
        f"`{parameter.label}`",
        parameter.show(parameter.default),
        parameter.accepts,
        f"{parameter.help} {parameter.details}".strip(),
        parameter.live,
        f"only with {parameter.condition}" if parameter.only_if else "",
    )


def shared_rows(rows: list[Row]) -> dict[str, Row]:
    """The commonest row of each name, among those whose meaning several experiments have."""
    meanings = Counter((row.name, row.meaning) for row in rows)
    repeated = [row for row in rows if meanings[row.name, row.meaning] > 1]
    shared: dict[str, Row] = {}
    for row, _ in Counter(repeated).most_common():
        shared.setdefault(row.name, row)
    for row in repeated:
        if row.condition != shared[row.name].condition:
            shared[row.name] = shared[row.name]._replace(condition="")
    return dict(sorted(shared.items()))


def differences(row: Row, shared: Row) -> str:
    words = {
        "default": f"default {row.default}",
        "takes": row.takes,
        "live": "live" if row.live else "not live",
        "condition": row.condition,
    }
    return "; ".join(words[key] for key in words if getattr(row, key) != getattr(shared, key))


def table(rows: list[Row]) -> str:
    lines = ["| name | default | takes | meaning |", "| --- | --- | --- | --- |"]
    for row in rows:
        notes = "; ".join(filter(None, ["live" * row.live, row.condition]))
        cells = [
            f"{row.name} ({notes})" if notes else row.name,
            row.default,
            row.takes,
            row.meaning,
        ]
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines)


def section(name: str, rows: list[Row], shared: dict[str, Row]) -> str:
    own: list[Row] = []
    by_difference: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        if row.name in shared and row.meaning == shared[row.name].meaning:
            by_difference[differences(row, shared[row.name])].append(row.name)
        else:
            own.append(row)
    lines = [
        f"- {', '.join(names)}" + (f": {difference}" if difference else "")
        for difference, names in sorted(by_difference.items())
    ]
    also = "It also has these [shared parameters](#shared-parameters):"
    return "\n\n".join([f"## {name}", table(own), also, "\n".join(lines)])


if __name__ == "__main__":
    declared = {name: [row_of(each) for each in cls.declared] for name, cls in BY_NAME.items()}
    shared = shared_rows([row for rows in declared.values() for row in rows])
    print(INTRODUCTION, table(list(shared.values())), sep="\n")
    for name, rows in declared.items():
        print("\n" + section(name, rows, shared))
