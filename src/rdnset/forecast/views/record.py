"""The track record, on a terminal and as a page."""

from collections.abc import Iterator

import plotly.graph_objects as go

from rdnset.basics.wording import counted
from rdnset.forecast.track_record import Line, LineScore, TrackRecord
from rdnset.forecast.views.common import chart, legend_above, number, p_value, percent
from rdnset.release.page import Section


def record_lead(found: TrackRecord) -> str:
    scored = sum(len(result.by_day) for result in found.results)
    other_kind = "real" if found.synthetic else "synthetic"
    reasons = (
        ("Made after their auction", found.after_auction, "Those never count, since the outcome could be known."),
        ("Replaced by a later one before the auction", found.superseded, ""),
        ("Still without an outcome", found.pending, " ".join(found.why_pending)),
        (f"Made from {other_kind} data, unlike this release", found.other_data, ""),
    )
    sentences = [f"Scored {scored:,} of {counted(found.stored, 'stored forecast')} against release {found.version}."]
    sentences += [f"{reason}: {count:,}. {why}".rstrip() for reason, count, why in reasons if count]
    if not found.stored:
        sentences.append("Run `rdnset forecast` before an auction, and score it after the next build.")
    return " ".join(sentences)


def _describe(line: Line) -> str:
    return f"{line.load_path or line.load_file or line.target} from {line.table}, cut-off {line.cut_off}"


def _beside_fixing_i(results: list[LineScore]) -> Iterator[Section]:
    rows = [
        (result.line.model, found.rows, number(found.mae), number(found.fixing_i_mae), p_value(found.p_value))
        for result in results
        if (found := result.beside_fixing_i)
    ]
    if rows:
        text = (
            "At this cut-off the day's Fixing I is known, so it is the forecast to beat. Only rows that have it count."
        )
        yield Section("Beside Fixing I", text, header=("model", "rows", "MAE", "Fixing I's MAE", "p"), rows=rows)


def record_tables(found: TrackRecord) -> Iterator[Section]:
    for title in dict.fromkeys(_describe(result.line) for result in found.results):
        results = [result for result in found.results if _describe(result.line) == title]
        rows = [
            (
                result.line.model,
                len(result.by_day),
                number(result.scores.mae),
                number(result.naive_mae),
                number(result.scores.rmae, 3),
                number(result.scores.me),
                percent(result.intervals.coverage),
                p_value(result.p_value),
            )
            for result in results
        ]
        text = (
            f"Errors are in {results[0].line.unit}. The naive forecast repeats the newest known day, and p tests the "
            "model against it, given 14 days."
        )
        header = ("model", "days", "MAE", "naive MAE", "rMAE", "mean error", "in q10-q90", "p")
        yield Section(title, text, header=header, rows=rows)
        yield from _beside_fixing_i(results)


def record_page(found: TrackRecord) -> list[Section]:
    sections = list(record_tables(found))
    for result in found.results:
        days = [each.day for each in result.by_day]
        model = go.Scatter(x=days, y=[each.mae for each in result.by_day], name="forecast", mode="lines+markers")
        naive = go.Scatter(x=days, y=[each.naive_mae for each in result.by_day], name="naive", mode="lines+markers")
        figure = chart("", f"MAE, {result.line.unit}", model, naive).update_xaxes(tickformat="%Y-%m-%d")
        sections.append(Section(f"{result.line.model} by day", _describe(result.line), legend_above(figure, 340)))
    return sections
