"""A TLS echo server on tcpstack, with the standard ssl module.

sudo python examples/tls_echo.py certificate-and-key.pem
openssl s_client -connect 192.0.2.2:4433
"""

import asyncio
import ssl
import sys
from contextlib import closing, suppress

import tcpstack


async def echo(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with closing(writer), suppress(ConnectionError):
        while data := await reader.read(65536):
            writer.write(data)
            await writer.drain()


async def main(certificate: str) -> None:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate)
    async with tcpstack.Stack.tun("tun0", "192.0.2.2/24") as stack:
        server = await stack.start_server(echo, port=4433, ssl=context)
        print("listening on 192.0.2.2:4433", flush=True)
        await server.serve_forever()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with suppress(KeyboardInterrupt):
        asyncio.run(main(sys.argv[1]))
