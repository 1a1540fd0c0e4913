/** The baseline for an import: the least that a program on node:sqlite can do. */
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
