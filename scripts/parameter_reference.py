"""Print docs/parameters.md from the experiments' declarations. `make docs` runs it."""

from statmech.core.experiments import BY_NAME

print("# Parameters\n")
print("Each is a flag (`--ln-f-final`), a Python keyword (`ln_f_final`) and an entry of the panel.")
print("A live one applies to the running simulation; changing any other restarts it.")
print("`make docs` writes this page.")
for experiment in BY_NAME.values():
    print(f"\n## {experiment.name}\n")
    print("| name | default | takes | live | meaning |\n| --- | --- | --- | --- | --- |")
    for each in experiment.declared:
        cells = [
            f"`{each.label}`",
            each.show(each.default),
            each.accepts,
            "yes" * each.live,
            each.explanation,
        ]
        print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
