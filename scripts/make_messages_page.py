"""Write docs/messages.md from the calls of `warning` and `note` in the source.

python scripts/make_messages_page.py
"""

import ast
import re
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "messages.md"
LEVELS = ("warning", "note")

INTRODUCTION = """\
# Warnings and notes

<!-- Made by scripts/make_messages_page.py from the source. Edit those, and not this page. -->

Every result has `messages`, and so has `result.json`.

| Part | Meaning |
|---|---|
| Code | `family.name`. Test for this in a script: the wording may change. |
| Level | A `warning` says what may make the numbers wrong; a `note`, what was chosen or assumed. |
| Fact | What was found. In the tables below, … stands for a name, a number or a phrase. |
| Remedy | What to do about it, if anything. A message's `text` is the fact, then the remedy. |

A remedy spells an option for its reader: `--hub-height` in a terminal, `hub_height=` in Python, and
`'hub_height'` for a key of a study or fleet file. Reports show the fact alone.

A **warning** in the family `reference`, `sensor`, `air`, `direction`, `clock` or `lidar` means that
the measured or reference data look faulty. Look at the data before you use the numbers.

```python
import longwind as lw

result = lw.correct(site="sample_data/mast.parquet", reference="sample_data/merra2_ne.parquet")
for message in result.messages:
    print(message.level, message.code, message.text)
```

A fact may follow the name of its file or site. One that names rows or values ends in their count.
Plain text from a plug-in, a hand-made series or an older file gets a code of the family `other`.
"""


def message_calls():
    """The place, the level and the arguments of each call that makes a message."""
    for path in sorted((ROOT / "src").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in LEVELS:
                yield f"{path.relative_to(ROOT).as_posix()}:{node.lineno}", node.func.id, node.args


def wordings(node):
    """Each text that an expression can give, with … for what only a run can tell."""
    match node:
        case ast.Constant(value=str(text)):
            return [text]
        case ast.IfExp():
            return wordings(node.body) + wordings(node.orelse)
        case ast.BinOp(op=ast.Add()):
            return [left + right for left in wordings(node.left) for right in wordings(node.right)]
        case ast.JoinedStr():
            return ["".join(wordings(part)[0] for part in node.values)]
    return ["…"]


def cell(fact):
    """A fact as Markdown that shows it letter for letter."""
    return re.sub(r"([\\`*_|<\[$])", r"\\\1", re.sub(r"…( ?…)+", "…", " ".join(fact.split())))


def page():
    """The page's text. It does not depend on where in the source a message is made."""
    rows = {
        (wordings(code)[0], level, cell(text))
        for _, level, (code, fact, *_) in message_calls()
        for text in wordings(fact)
    }
    lines = [INTRODUCTION]
    for family, own in groupby(sorted(rows), lambda row: row[0].partition(".")[0]):
        lines += [f"## `{family}`", "", "| Code | Level | Fact |", "|---|---|---|"]
        for (code, level), same in groupby(own, lambda row: row[:2]):
            lines += [f"| `{code}` | {level} | {'<br>'.join(row[2] for row in same)} |"]
        lines += [""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
