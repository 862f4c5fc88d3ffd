"""What `epinb fit` found, as the JSON that it prints and as text."""

from typing import Any

import pandas as pd

from epinb.cli.wording import aligned, bullets, notes_on, plain_day, printable
from epinb.fitting.waves import WaveFit

FORMAT_VERSION = 1

# A quantity's heading and format.
_QUANTITIES = {
    "final_size": ("Size", ",.0f"),
    "peak_date": ("Peak", ""),
    "growth": ("Growth α", ".3f"),
    "doubling_days": ("Doubling, days", ".1f"),
}


def summarise(fit: WaveFit, counts: pd.DataFrame, seed: int) -> dict[str, Any]:
    column, reported = counts.attrs["column"], fit.observed.dropna()
    table = fit.waves.join(fit.intervals(seed=seed)).reset_index()
    waves = [
        {name: plain_day(v) if name.startswith("peak_date") else v for name, v in wave.items()}
        for wave in table.to_dict("records")
    ]
    notes = notes_on(counts, [column])
    if len(fit.left_out):
        notes.append(
            f"The fit leaves out {len(fit.left_out)} row(s) as slips, first at "
            f"{plain_day(fit.left_out[0])}."
        )
    return {
        "format_version": FORMAT_VERSION,
        "region": counts.attrs["region"],
        "column": column,
        "start": plain_day(reported.index[0]),
        "end": plain_day(reported.index[-1]),
        "last_count": float(reported.iloc[-1]),
        "baseline": fit.baseline,
        "rmse": fit.rmse,
        "interval_level": 0.95,
        "seed": seed,
        "waves": waves,
        "notes": notes,
    }


def heading(summary: dict[str, Any]) -> str:
    return "{region}: {column}, {start} to {end}".format(**summary)


def verdict(summary: dict[str, Any]) -> str:
    waves, share = len(summary["waves"]), summary["rmse"] / max(summary["last_count"], 1)
    return (
        f"{waves} wave{'s' * (waves > 1)}; RMSE {summary['rmse']:,.1f} people, {share:.2%} of the "
        "last count. Under each estimate is its 95% bootstrap interval."
    )


def cells(wave: dict[str, Any]) -> list[tuple[str, str]]:
    """A wave's row of the table: each estimate with its interval, or with a warning."""
    row = [(str(wave["wave"]), "")]
    for name, (_, spec) in _QUANTITIES.items():
        ends = f"{wave[f'{name}_low']:{spec}} to {wave[f'{name}_high']:{spec}}"
        guess = not wave["identified"] and name in ("final_size", "peak_date")
        row.append((f"{wave[name]:{spec}}", "(a guess)" if guess else ends))
    return [*row, ("peaked", "") if wave["identified"] else ("unidentified:", wave["status"])]


HEADINGS = ["Wave", *(title for title, _ in _QUANTITIES.values()), "Status"]


def as_text(summary: dict[str, Any]) -> str:
    rows = [line for wave in summary["waves"] for line in zip(*cells(wave), strict=True)]
    parts = [printable(heading(summary)), verdict(summary), aligned([HEADINGS, *rows])]
    return "\n\n".join(filter(None, [*parts, bullets(summary["notes"])]))
