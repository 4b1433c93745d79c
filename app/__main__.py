"""Started by `forebay serve`, with the descriptor of the socket to serve on."""

# The helper processes load this file too, by its path, where a relative import would fail.
if __name__ == "__main__":
    import sys

    from .server import run

    run(int(sys.argv[1]))
