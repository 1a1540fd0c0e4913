/** The baselines: the least that a program on node:sqlite or Deno.serve can do. */
import { createHash } from "node:crypto";
import { DatabaseSync } from "node:sqlite";

/** Decodes, hashes and inserts each line, with the three indexes that lookups need. */
export function bareImport(list: string, path: string): void {
  const db = new DatabaseSync(path);
  db.exec(`PRAGMA journal_mode = WAL;
    CREATE TABLE hosts (name TEXT PRIMARY KEY, hash BLOB, key BLOB, destination BLOB);
    CREATE INDEX by_hash ON hosts (hash); CREATE INDEX by_key ON hosts (key); BEGIN`);
  const insert = db.prepare("INSERT INTO hosts VALUES (?, ?, ?, ?)");
  for (const line of Deno.readTextFileSync(list).trimEnd().split("\n")) {
    const at = line.indexOf("=");
    const bytes = Uint8Array.fromBase64(line.slice(at + 1).replaceAll("~", "_"), {
      alphabet: "base64url",
    });
    insert.run(
      line.slice(0, at),
      createHash("sha256").update(bytes).digest(),
      bytes.subarray(352, 384),
      bytes,
    );
  }
  db.exec("COMMIT");
  db.close();
}

if (import.meta.main && Deno.args[0] === "import") bareImport(Deno.args[1], Deno.args[2]);
if (import.meta.main && Deno.args[0] === "serve") {
  const body = "x".repeat(Number(Deno.args[1]));
  const onListen = ({ port }: Deno.NetAddr) =>
    console.log(JSON.stringify({ url: `http://127.0.0.1:${port}` }));
  Deno.serve({ hostname: "127.0.0.1", port: 0, onListen }, () => new Response(body));
}
