"""`epinb init`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to put the copy")


def run(args: Namespace) -> int:
    from epinb.publishing.project import initialise

    initialise(args.folder)
    print(f'Copied the book to {args.folder}. Build its site with: epinb build "{args.folder}"')
    return 0
