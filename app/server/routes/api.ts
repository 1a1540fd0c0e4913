/** The JSON API. */
import { setImmediate } from "node:timers";
import type { ExportFormat } from "../../../db/mod.ts";
import { fromUtf8 } from "../../../lib/encoding/bytes.ts";
import { attempt, badInput, I2pError, report } from "../../../lib/errors.ts";
import { fieldsOf, parseJson } from "../../../lib/formats/json.ts";
import { LIMITS } from "../../../lib/limits.ts";
import { isoTime } from "../../../lib/time.ts";
import { Given } from "../fields.ts";
import { attachment, json, readBody } from "../http.ts";
import { openApi } from "./openapi.ts";
import { fieldNames, OPERATIONS } from "../jobs/operations.ts";
import { ownBook, ownWriter, type Routes, type Visit } from "../context.ts";

const DOWNLOADS: Record<string, [file: string, type: string] | undefined> = {
  hosts: ["hosts.txt", "text/plain"],
  csv: ["i2pbook.csv", "text/csv"],
  json: ["i2pbook.json", "application/json"],
};

async function download(visit: Visit, given: Given): Promise<Response> {
  ownBook(visit);
  const format = given.optional("format") ?? "hosts";
  if (!Object.hasOwn(DOWNLOADS, format)) {
    throw badInput("bad_usage", "the format is hosts, csv or json");
  }
  const [file, type] = DOWNLOADS[format]!;
  const [text, filter] = [given.optional("q") ?? "", given.filter()];
  const isSearch = text !== "" || (filter.state ?? filter.source ?? filter.from) !== undefined;
  const { pieces } = await visit.service.builder.call("export", {
    format: format as ExportFormat,
    book: given.book(),
    all: given.flag("all"),
    secrets: given.flag("secrets"),
    found: isSearch ? { isOwner: true, text, filter } : undefined,
  });
  return attachment(pieces, file, `${type}; charset=utf-8`);
}

let turn: Promise<void> | null = null;

/**
 * Lookups that arrive together are answered back to back, and not each between the system's work
 * on two sockets. With its code still in the processor's cache, SQLite is a third faster.
 */
function endOfTurn(): Promise<void> {
  return turn ??= new Promise((resolve) => setImmediate(resolve)).then(() => void (turn = null));
}

export function addApi(routes: Routes): void {
  routes.get("/api/lookup", async (c) => {
    await endOfTurn();
    const query = c.req.query("q") ?? "";
    const answer = attempt(() => c.env.view.lookup(query));
    if (!(answer instanceof I2pError)) {
      if (answer.found) return json(answer);
      return json(
        { ...answer, error: { code: "not_found", message: "that is not in the book" } },
        404,
      );
    }
    if (answer.kind === "environment") throw answer;
    return json({
      query: query.slice(0, 700),
      kind: null,
      found: false,
      ambiguous: false,
      matches: [],
      error: report(answer),
    }, 400);
  });
  routes.get("/api/search", async (c) => {
    const given = Given.inQuery(c.req);
    const options = {
      ...given.filter(),
      cursor: given.optional("cursor"),
      limit: given.number("limit"),
    };
    const request = { isOwner: c.env.book !== null, text: given.optional("q") ?? "", options };
    return json(await c.env.service.finder.call("search", request));
  });
  routes.get("/api/openapi.json", (c) => json(openApi(c.env.service.access !== null)));

  routes.get(
    "/api/feeds",
    (c) => json({ rows: ownBook(c.env).feeds(), schedule: c.env.service.updates }),
  );
  routes.get("/api/conflicts", (c) => {
    const [book, given] = [ownBook(c.env), Given.inQuery(c.req)];
    return json({ rows: book.conflicts({ after: given.number("after"), limit: LIMITS.pageRows }) });
  });
  routes.get("/api/history", (c) => {
    const [book, given] = [ownBook(c.env), Given.inQuery(c.req)];
    const name = given.optional("name");
    return json({
      rows: name ? book.nameHistory(name) : book.history({ before: given.number("before") }),
    });
  });
  routes.get("/api/export", (c) => download(c.env, Given.inQuery(c.req)));
  routes.get("/api/backup", async (c) => {
    ownBook(c.env);
    const { pieces } = await c.env.service.builder.call("backup", null);
    const day = isoTime(Date.now()).slice(0, 10);
    return attachment(pieces, `i2pbook-${day}.db`, "application/vnd.sqlite3");
  });

  routes.post("/api/import", async (c) => {
    const [writer, given] = [ownWriter(c.env), Given.inQuery(c.req)];
    const options = {
      book: given.book(),
      source: given.optional("source") ?? "upload",
      dryRun: given.flag("dryRun"),
      strict: given.flag("strict"),
    };
    const { bytes } = await readBody(c.req.raw, LIMITS.uploadBytes);
    return json(await writer.call("importList", { bytes, options }));
  });
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    routes.post(`/api/${name}`, async (c) => {
      const writer = ownWriter(c.env);
      const body = fromUtf8((await readBody(c.req.raw, LIMITS.bodyBytes)).bytes).trim() || "{}";
      const fields = new Given(fieldsOf(parseJson(body))).pick(fieldNames(operation));
      return json((await writer.call("operate", { name, fields })).result);
    });
  }
}
