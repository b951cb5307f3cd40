"""`tuiseq lsp`"""

from typing import Annotated

import typer


def lsp(
    stdio: Annotated[bool, typer.Option("--stdio", help="Serve even beside a set called lsp.")] = False,
    editor: Annotated[
        int | None,
        typer.Option("--clientProcessId", metavar="ID", help="Ignored: the server ends when its input is closed."),
    ] = None,
) -> None:
    """Serve an editor with errors, completion, help and colours, over standard input and output."""
    from tuiseq.cli.terminal import log_faults_to_file
    from tuiseq.lsp.server import serve

    log_faults_to_file()
    raise typer.Exit(serve())
