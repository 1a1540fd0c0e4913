/** Stands for a router's proxy: it answers a request for /N with N bytes, and closes. */
const BLOCK = new Uint8Array(1024 * 1024);

async function answer(connection: Deno.TcpConn): Promise<void> {
  using _ = connection;
  const request = new Uint8Array(4096);
  await connection.read(request);
  const size = Number(/\/(\d+) HTTP/.exec(new TextDecoder().decode(request))![1]);
  connection.setNoDelay(true);
  await connection.write(
    new TextEncoder().encode(`HTTP/1.1 200 OK\r\nContent-Length: ${size}\r\n\r\n`),
  );
  for (let left = size; left > 0;) left -= await connection.write(BLOCK.subarray(0, left));
}

const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
console.log(JSON.stringify({ url: `127.0.0.1:${listener.addr.port}` }));
for await (const connection of listener) answer(connection);
