"""Turn files into a C table of mb_embedded: embed.py OUTPUT SYMBOL FILE..."""
import sys
from pathlib import Path

PLAIN = set(range(32, 127)) - set(b'"\\?')
ESCAPES = [chr(byte) if byte in PLAIN else f"\\{byte:03o}" for byte in range(256)]


def literal(data: bytes) -> str:
    pieces = (data[at:at + 2000] for at in range(0, len(data) or 1, 2000))
    return "\n".join('"' + "".join(ESCAPES[byte] for byte in piece) + '"' for piece in pieces)


def main(output: str, symbol: str, *files: str) -> None:
    rows = [f'{{"{Path(name).name}",\n{literal(Path(name).read_bytes())}}},\n' for name in files]
    Path(output).write_text('#include "support/embedded.h"\n'
                            f'const mb_embedded {symbol}[] = {{\n{"".join(rows)}{{0}}}};\n')


if __name__ == "__main__":
    main(*sys.argv[1:])
