"""An evaluation, as tables and as a page."""

from collections.abc import Iterator

from rdnset.backtest.evaluation import Evaluation, Result
from rdnset.backtest.table_comparison import TableComparison
from rdnset.backtest.views import errors
from rdnset.basics.wording import counted
from rdnset.clock.timegrid import QUARTER
from rdnset.forecast.comparison import FEWEST_COMPARED_DAYS, Comparison
from rdnset.forecast.metrics import SIGNIFICANCE
from rdnset.forecast.views.common import number, p_value, percent
from rdnset.release.page import Section, folded


def _period(found: Evaluation) -> str:
    return "quarter-hour" if found.panel.grid.step == QUARTER else "hour"


def lead(found: Evaluation) -> str:
    origin, options = found.origin, found.options
    target = f"The load in {origin.load_file}" if origin.load_file else origin.target
    cut_off = f" with the cut-off {origin.cut_off}" if origin.cut_off and not options.hour_ahead else ""
    refits = f", refitted every {counted(options.recalibrate, 'day')}" if options.recalibrate else ""
    source = f" from {origin.table} of release {origin.version}" if origin.version else ""
    return (
        f"{target} ({origin.unit}){source}, "
        f"{'an hour' if options.hour_ahead else 'a day'} ahead{cut_off}. Trained on {found.split.train}{refits}; "
        f"tested on {counted(len(found.rows), _period(found))} of {found.split.test}."
    )


def _mark(found: Evaluation) -> str:
    if found.origin.late_forecasts:
        return " with hindsight (late forecasts)"
    return " with hindsight" if found.origin.hindsight else ""


def _scores(found: Evaluation) -> Section:
    has_fixing_i = found.best.rmae_fixing_i is not None
    digits = 2 if found.best.scores.mae >= 1 else 4  # a user's own load may be small

    def row(result: Result) -> tuple[str, ...]:
        scores = result.scores
        sizes = number(scores.mae, digits), number(scores.rmse, digits), number(scores.mape), number(scores.smape)
        ratios = [scores.r2, scores.rmae, *([result.rmae_fixing_i] if has_fixing_i else [])]
        return result.model, *sizes, *(number(each, 3) for each in ratios), f"{result.seconds:.0f} s"

    zeros = found.best.scores.mape_zeros_left_out
    text = "rMAE is the MAE over that of naive-day."
    if has_fixing_i:
        text += " At this cut-off the baseline to beat is fixing-i, the day's own Fixing I taken as the forecast."
    if zeros:
        text += f" Percentage errors leave out {counted(zeros, _period(found))} with a value of zero."
    header = (
        "model",
        "MAE",
        "RMSE",
        "MAPE %",
        "sMAPE %",
        "R2",
        "rMAE",
        *(["over Fixing I"] if has_fixing_i else []),
        "time",
    )
    return Section("Scores" + _mark(found), text, header=header, rows=list(map(row, found.results)))


def _more_measures(found: Evaluation) -> Section:
    def row(result: Result) -> tuple[str, ...]:
        scores, diagnostics = result.scores, result.diagnostics
        numbers = scores.me, scores.sde, scores.mdape, scores.iqr_ape, scores.mpe, diagnostics.durbin_watson
        return result.model, *map(number, numbers), percent(diagnostics.share_within_1_percent)

    text = (
        "ME and MPE are the mean error and the mean percentage error, positive where forecasts are too low. MdAPE and "
        "IQR are the median and the interquartile range of the absolute percentage errors. Durbin-Watson (DW) is near "
        "2 for independent errors, and near 0 for errors that come in runs."
    )
    header = ("model", "ME", "SDE", "MdAPE %", "IQR %", "MPE %", "DW", "within 1%")
    return Section("Bias and spread", text, header=header, rows=list(map(row, found.results)))


def _by_inputs(found: Evaluation) -> Iterator[Section]:
    if len(found.by_inputs) < 2:
        return
    never_there = set.intersection(*(set(each.lacking) for each in found.by_inputs))
    rows = []
    for each in found.by_inputs:
        lacking = ", ".join(name for name in each.lacking if name not in never_there) or "nothing"
        rows.append((each.days, *map(number, each.mae.values()), lacking))
    header = ("days", *(result.model for result in found.results), "lacking")
    text = "The test days differ in which of the main inputs they have."
    yield Section("MAE by the inputs of the day" + _mark(found), text, header=header, rows=rows)


def _intervals(found: Evaluation) -> Iterator[Section]:
    for result in found.results:
        if band := result.intervals:
            text = (
                f"The {100 * band.nominal_coverage:g}% interval has a coverage of {percent(band.coverage)} and a mean "
                f"width of {number(band.mean_width)}. The mean pinball loss is {number(band.pinball)}. CRPS is "
                f"{number(band.crps)}, which is {number(band.n_crps)}% of the mean value."
            )
            rows = [(f"{each.level:g}", number(each.pinball), percent(each.share_below)) for each in band.quantiles]
            header = ("quantile", "pinball", f"{_period(found)}s below")
            yield Section(f"Intervals of {result.model}", text, header=header, rows=rows)


def _better(pair: Comparison, first: str, second: str) -> str:
    if pair.statistic is None or pair.p_value is None:
        return "untested"
    if pair.p_value >= SIGNIFICANCE:
        return "neither"
    return first if pair.statistic < 0 else second


def _tests(found: Evaluation) -> Iterator[Section]:
    rows = []
    for pair, conditional in zip(found.comparisons, found.conditional_comparisons, strict=True):
        verdict = _better(pair, pair.model, pair.against)
        numbers = number(pair.statistic), p_value(pair.p_value)
        rows.append((pair.model, pair.against, *numbers, verdict, p_value(conditional.p_value)))
    text = (
        "Both work on each day's mean absolute error. A negative statistic favours the first model. A small "
        "Giacomini-White (GW) p says that the better model of a day can be foretold. A pair is untested on under "
        f"{FEWEST_COMPARED_DAYS} days, or with the same errors."
    )
    if rows:
        header = ("model", "against", "statistic", "p", "better at 5%", "GW p")
        yield Section("Diebold-Mariano and Giacomini-White tests", text, header=header, rows=rows)


def _worst(found: Evaluation, result: Result) -> Section:
    rows = [
        (miss.time.replace("T", " "), *map(number, (miss.actual, miss.forecast, miss.error)))
        for miss in result.diagnostics.worst
    ]
    header = ("start in Warsaw", "actual", "forecast", "error")
    return Section(f"Worst {_period(found)}s of {result.model}", header=header, rows=rows, wide=False)


def between_tables(found: TableComparison) -> Section:
    rows = []
    for each in found.results:
        verdict = _better(each.test, found.table, found.against)
        rows.append((each.model, number(each.mae), number(each.against_mae), p_value(each.test.p_value), verdict))
    text = f"The MAE on the {found.rows:,} rows that both tables scored, and the Diebold-Mariano test."
    header = ("model", found.table, found.against, "p", "better at 5%")
    return Section(f"{found.table} against {found.against}", text, header=header, rows=rows)


def tables(found: Evaluation) -> list[Section]:
    worst = _worst(found, found.best)
    return [_scores(found), *_by_inputs(found), _more_measures(found), *_intervals(found), *_tests(found), worst]


def page(found: Evaluation) -> list[Section]:
    return [
        _scores(found),
        errors.forecasts(found),
        *folded("Intervals", list(_intervals(found))),
        *folded("Which model is better", [*_tests(found), *_by_inputs(found)]),
        *folded("When they err", [errors.over_time(found), *errors.by_period(found)]),
        *folded("How they err", [_more_measures(found), *errors.distribution(found), *errors.autocorrelation(found)]),
        *folded(f"Worst {_period(found)}s", [_worst(found, result) for result in found.results]),
    ]
