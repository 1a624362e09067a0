"""The experiment on working days, as a table and a chart."""

import plotly.graph_objects as go

from rdnset.basics.wording import counted
from rdnset.forecast.views.common import chart, legend_above, number
from rdnset.release.page import Section
from rdnset.research.working_days import Experiment


def lead(found: Experiment) -> str:
    origin = found.origin
    target = f"The load in {origin.load_file}" if origin.load_file else f"{origin.target} of release {origin.version}"
    return (
        f"{target} ({origin.unit}), an hour ahead, on working days only. Fitted to {found.training_days} days of "
        f"{found.split.train}; tested on {counted(found.test_days, 'day')} of {found.split.test}."
    )


def table(found: Experiment) -> Section:
    text = (
        "The best forecast comes first. The creeping trend's fit draws each hour from the hours on both sides of it, "
        "so it flatters that model; the other fits are an hour ahead."
    )
    rows = [(row.model, number(row.fit_mape), number(row.mape), number(row.mae)) for row in found.results]
    return Section("Working days", text, header=("model", "fit MAPE %", "forecast MAPE %", "forecast MAE"), rows=rows)


def page(found: Experiment) -> list[Section]:
    models = [row.model for row in found.results]
    forecast = go.Bar(y=models, x=[row.mape for row in found.results], name="forecast", orientation="h")
    fit = go.Bar(y=models, x=[row.fit_mape for row in found.results], name="fit", orientation="h")
    figure = chart("MAPE, %", "", forecast, fit).update_yaxes(autorange="reversed")
    return [Section("Ranking", figure=legend_above(figure, 460)), table(found)]
