/** The baseline for a server: it sends a body of the given size, and loads nothing. */
const body = "x".repeat(Number(Deno.args[0]));
const onListen = ({ port }) => console.log(JSON.stringify({ url: `http://127.0.0.1:${port}` }));
Deno.serve({ hostname: "127.0.0.1", port: 0, onListen }, () => new Response(body));
