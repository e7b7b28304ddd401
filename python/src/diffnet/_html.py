"""Shows a result in a notebook. All text is escaped, and figures are images, in which no script runs."""
import base64
import collections
import json
import math
import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from ._records import Experiment

_MOST_ROWS = 200
_MOST_REMARKS = 20
_COLOURS = {"agrees": "#0072b2", "disagrees": "#d55e00"}
_NEUTRAL = "#e69f00"


def headline(experiments: Sequence[Experiment]) -> str:
    first = experiments[0]
    if first.verdict is None:
        return f"The theory alone, for {len(experiments)} experiment{'s' if len(experiments) > 1 else ''}."
    if len(experiments) == 1:
        return f"Verdict: {first.verdict}; {first.reason}."
    counts = collections.Counter(e.verdict for e in experiments)
    return f"Verdicts of {len(experiments)} experiments: {', '.join(f'{v} ({n})' for v, n in counts.items())}."


def render(scenario: str, experiments: Sequence[Experiment], warnings: Sequence[str], figures: Sequence[Path],
           directory: Path | None) -> str:
    verdicts = {e.verdict or "" for e in experiments}
    colour = _COLOURS.get("disagrees" if "disagrees" in verdicts else max(verdicts), _NEUTRAL)
    remarks = [f"Requirement not met: {r.text}." for e in experiments for r in e.requirements if not r.met]
    if remarks:
        colour = _COLOURS["disagrees"]
    remarks += [f"Warning: {text}." for text in warnings]
    remarks += dict.fromkeys(f"Note: {text}." for e in experiments for text in e.prediction.notes)
    body = "".join([
        *(f"<p>{escape(text)}</p>" for text in remarks[:_MOST_REMARKS]),
        _omitted(len(remarks) - _MOST_REMARKS, "remarks"),
        _table(experiments[:_MOST_ROWS]),
        _omitted(len(experiments) - _MOST_ROWS, "experiments"),
    ])
    return _framed(_banner(scenario, headline(experiments), colour) + body, figures, directory)


def render_stress(scenario: str, answer: str, failed: bool, figures: Sequence[Path], directory: Path | None) -> str:
    return _framed(_banner(scenario, answer, _COLOURS["disagrees" if failed else "agrees"]), figures, directory)


def _banner(scenario: str, answer: str, colour: str) -> str:
    style = f"border-left:6px solid {colour};padding:0.4em 0.8em"
    return f'<p style="{style}"><b>{escape(scenario)}</b>. {escape(answer)}</p>'


def _framed(body: str, figures: Sequence[Path], directory: Path | None) -> str:
    return "".join([
        # These classes keep a notebook from typesetting what stands between two dollar signs.
        '<div class="tex2jax_ignore mathjax_ignore">',
        body,
        '<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start;margin:1em 0">',
        *map(_image, figures),
        "</div>",
        f"<p>Run directory: <code>{escape(str(directory))}</code></p>" if directory else "",
        "</div>",
    ])


def _omitted(count: int, what: str) -> str:
    return f"<p>{count} more {what} are not shown.</p>" if count > 0 else ""


def _table(experiments: Sequence[Experiment]) -> str:
    rows = [_cells(e) for e in experiments]
    keys = list(dict.fromkeys(key for e in experiments for key in e.parameters))
    if "reference" not in keys and experiments[0].prediction.reference_points is not None:
        rows = [{"reference": str(e.prediction.reference), **cells} for e, cells in zip(experiments, rows)]
    lines = [_row("th", ["experiment", *keys, *rows[0]])]
    for i, (e, cells) in enumerate(zip(experiments, rows)):
        settings = [_setting(e.parameters.get(key, "")) for key in keys]
        lines.append(_row("td", [str(i), *settings, *cells.values()], e.reason or ""))
    return (f'<div style="max-height:20em;overflow:auto"><table><thead>{lines[0]}</thead>'
            f'<tbody>{"".join(lines[1:])}</tbody></table></div>')


def _cells(e: Experiment) -> dict[str, str]:
    p = e.prediction
    # JSON has no level for a bias of zero, and `exact` speaks only of the optimum.
    zero = p.exact if p.reference_points is None else p.exact is not None and math.isnan(p.bias_db)
    theory = {"predicted bias (dB)": "zero" if zero else _number(p.bias_db, ".1f")}
    if e.verdict is None:
        stable = {True: "yes", False: "no", None: "not decided"}[e.prediction.stable]
        rounds = float(format(e.prediction.rounds_needed, ".2g"))  # it is an estimate
        return {**theory, "stable in the mean": stable, "rounds needed": _number(rounds, ",.0f")}
    measured = _number(e.comparison.bias_db, ".1f")
    if e.comparison.get("unresolved"):
        measured = "< " + _number(e.comparison.resolution_db, ".1f")
    return {"verdict": e.verdict, "status": str(e.status), "rounds": f"{e.rounds:,}", "measured bias (dB)": measured,
            **theory}


def _number(value: float | None, form: str) -> str:
    return "" if value is None or math.isnan(value) else format(value, form)


def _setting(value: object) -> str:
    text = format(value, "g") if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)
    return text if len(text) <= 80 else textwrap.shorten(text[:200], 80, placeholder=" ...")


def _row(tag: str, cells: Iterable[str], hint: str = "") -> str:
    return f'<tr title="{escape(hint)}">{"".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)}</tr>'


def _image(path: Path) -> str:
    # A dark theme would hide a figure's black lines, so each has its own background.
    return (f'<img alt="{escape(path.stem)}" style="width:30em;max-width:100%;background:#fff" '
            f'src="data:image/svg+xml;base64,{base64.b64encode(path.read_bytes()).decode()}">')
