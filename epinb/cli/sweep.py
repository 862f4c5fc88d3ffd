"""`epinb sweep`"""

import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from epinb.errors import require_extra
from epinb.validation import positive, whole

_FAILURES_SHOWN = 10


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="NOTEBOOK", help="a notebook, or a YAML file")
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="a,b,c or start:stop:step (with stop); repeat it for a grid of up to 10,000 runs",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="rerun to resume")
    parser.add_argument(
        "--timeout", type=float, default=600, metavar="SECONDS", help="for one run; default: 600"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")


def run(args: Namespace) -> int:
    if args.scheduler is not None:
        require_extra("cluster", "epinb sweep --scheduler", "distributed", "papermill")
    require_extra("book", "epinb sweep", "papermill", "ipykernel", "filelock", "psutil", "tqdm")
    from epinb.sweeps.grids import plan
    from epinb.sweeps.sweeping import run_sweep

    timeout = positive("--timeout", args.timeout)
    workers = None if args.workers is None else whole("--workers", args.workers, least=1)
    sweep = plan(args.source, args.param)
    # A polite kill should leave results.csv up to date, as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        records = run_sweep(
            sweep, args.out, timeout=timeout, workers=workers, scheduler=args.scheduler
        )
    finally:
        signal.signal(signal.SIGTERM, before)

    failures = [record for record in records if record["status"] != "ok"]
    for record in failures[:_FAILURES_SHOWN]:
        print(f"{record['status']} at {record['parameters']}: {record['error']}", file=sys.stderr)
    good = len(records) - len(failures)
    print(f"{good} of {len(records)} runs succeeded. See {args.out / 'results.csv'}")
    return 1 if failures else 0
