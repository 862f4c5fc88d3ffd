"""Print the tables of book/reference/forecasting.md. It takes some minutes."""

from functools import partial

import hub
import pandas as pd
from timing import least_times

import epinb
from epinb.data.jhu import jhu_countries


def scores(forecasts, baseline, truth):
    relative = {name: hub.relative_wis(table, baseline, truth) for name, table in forecasts.items()}
    covered = {name: hub.coverage(table, truth) for name, table in forecasts.items()}
    print(f"{len(truth):,} forecasts in {truth.index.get_level_values(0).nunique()} countries")
    print("Relative WIS", pd.DataFrame(relative).T.round(3), sep="\n")
    print("Covered by the 95% interval", pd.DataFrame(covered).T.round(3), "", sep="\n", flush=True)


def against_flat(tables, origins, methods):
    rows = hub.busy_rows(tables, origins)
    forecasts = {method: hub.rolling(rows, tables, method) for method in [*methods, "flat"]}
    scores(forecasts, forecasts["flat"], hub.observed(rows, tables))


if __name__ == "__main__":
    print("The hub's period and countries, against its baseline")
    rows, europe = hub.scored_rows(), hub.counts()
    ours = {method: hub.rolling(rows, europe, method) for method in ("trend", "waves", "flat")}
    theirs = hub.forecasts()
    scores({**ours, **theirs}, theirs["baseline"], hub.observed(rows, europe))

    later = pd.date_range("2022-03-12", "2023-02-18", freq="14D")
    print("Later dates in the hub's countries, against flat")
    against_flat(europe, later, ["trend", "waves"])
    print("Later dates in all JHU countries, against flat")
    world = {name: epinb.load_jhu(name)[["cases", "deaths"]] for name in jhu_countries()}
    against_flat(world, later, ["trend"])
    print(least_times({"seconds a forecast": partial(epinb.forecast, world["Germany"], "deaths")}))
