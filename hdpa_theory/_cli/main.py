"""The entry point: run a command, print its output and set the exit status."""

import io
import json
import os
import sys
from collections.abc import Sequence

from . import parser

CHECK_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser.build().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A console may lack Greek letters.
    resume = " Run the same command to resume." * (arguments.command == "simulate")
    try:
        output = arguments.run(arguments)
        text = json.dumps(output.data, indent=2, allow_nan=False) if arguments.json else output.text
        print(text, flush=True)
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print(f"hdpa: interrupted.{resume}", file=sys.stderr)
        return INTERRUPTED
    except (ValueError, OSError, ImportError, MemoryError, OverflowError) as error:
        advice = f".{resume}" if resume and getattr(error, "errno", None) else ""
        print(f"hdpa {arguments.command}: error: {error}{advice}", file=sys.stderr)
        return BAD_INPUT
    return CHECK_FAILED if output.failed else 0
