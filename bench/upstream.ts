/**
 * Stands for a router. Its proxy answers a request for /N with N bytes, and keeps the connection
 * unless it is asked to close. Its SAM, on the same port, has the names of the list that is given.
 */
const BLOCK = new Uint8Array(1024 * 1024);
const DESTINATIONS = new Map(
  Deno.readTextFileSync(Deno.args[0]).split("\n").map((line) =>
    line.split(/=(.*)/, 2) as [string, string]
  ),
);

async function answer(connection: Deno.TcpConn): Promise<void> {
  using _ = connection;
  const space = new Uint8Array(4096);
  const say = (text: string) => connection.write(new TextEncoder().encode(text));
  connection.setNoDelay(true);
  for (let length; (length = await connection.read(space)) !== null;) {
    const request = new TextDecoder().decode(space.subarray(0, length));
    if (request.startsWith("HELLO")) await say("HELLO REPLY RESULT=OK VERSION=3.1\n");
    const [, name] = /^NAMING LOOKUP NAME=(\S+)/.exec(request) ?? [];
    if (name) await say(`NAMING REPLY RESULT=OK NAME=${name} VALUE=${DESTINATIONS.get(name)}\n`);
    if (!request.startsWith("GET")) continue;
    const size = Number(/\/(\d+) HTTP/.exec(request)![1]);
    await say(`HTTP/1.1 200 OK\r\nContent-Length: ${size}\r\n\r\n`);
    for (let left = size; left > 0;) left -= await connection.write(BLOCK.subarray(0, left));
    if (request.includes("Connection: close")) return;
  }
}

const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
console.log(JSON.stringify({ url: `127.0.0.1:${listener.addr.port}` }));
for await (const connection of listener) answer(connection);
