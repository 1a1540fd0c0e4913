/** The JSON API. Its routes and its description come from one table. */
import { fromUtf8 } from "../../../lib/encoding/bytes.ts";
import { attempt, badInput, type ErrorReport, I2pError, report } from "../../../lib/errors.ts";
import { parseJson } from "../../../lib/formats/json.ts";
import { LIMITS } from "../../../lib/limits.ts";
import { isoTime } from "../../../lib/time.ts";
import { candidatesOf } from "../../router/ask_services.ts";
import { operate, ownBook, type Routes, type Visit } from "../context.ts";
import {
  BOOK,
  type Fields,
  FILTER,
  oneOf,
  queryOf,
  readFields,
  required,
  type Sent,
  TEXT,
  type Values,
  WHOLE_NUMBER,
  YES_OR_NO,
} from "../fields.ts";
import { attachment, json, readBody } from "../http.ts";
import { type Operation, OPERATIONS } from "../jobs/operations.ts";
import { type Described, openApi } from "./openapi.ts";

interface Endpoint<Declared extends Fields = Fields> extends Described {
  readonly fields: Declared;
  /**
   * For a GET: the fields that are refused if they are misspelt or repeated, as a wrong guess could
   * export private names. In a POST that goes for every field.
   */
  readonly strictFields?: readonly string[];
  answer(visit: Visit, values: Values<Declared>, request: Request): Answer | Promise<Answer>;
}

/** A value for JSON with its status, or a whole response. */
type Answer = { readonly value: object; readonly status?: number } | Response;

function endpoint<Declared extends Fields>(declaration: Endpoint<Declared>): Endpoint {
  return declaration as Endpoint;
}

const DOWNLOADS = {
  hosts: ["hosts.txt", "text/plain"],
  csv: ["i2pbook.csv", "text/csv"],
  json: ["i2pbook.json", "application/json"],
} as const;

const READS: Record<string, Endpoint> = {
  lookup: endpoint({
    summary: "Look up a name, URL, b32, b33, destination, hash or key",
    isPublic: true,
    fields: { q: TEXT },
    gives: "Lookup",
    answer({ view }, { q = "" }) {
      const answer = attempt(() => view.lookup(q));
      if (answer instanceof I2pError) {
        if (answer.kind === "environment") throw answer;
        const nothing = { kind: null, found: false, ambiguous: false, matches: [] };
        return {
          value: { query: q.slice(0, 700), ...nothing, error: report(answer) },
          status: 400,
        };
      }
      if (answer.found) return { value: answer };
      const error = { code: "not_found", message: "that is not in the book" };
      return { value: { ...answer, error }, status: 404 };
    },
  }),
  search: endpoint({
    summary: "A page of names",
    isPublic: true,
    fields: { q: TEXT, cursor: TEXT, limit: WHOLE_NUMBER, ...FILTER },
    gives: "Page",
    async answer({ book, service }, { q: text = "", ...options }, { signal }) {
      const search = { isOwner: book !== null, text, options };
      return { value: await service.reader.call("search", search, { signal }) };
    },
  }),
  feeds: endpoint({
    summary: "The subscriptions, with their last results",
    fields: {},
    answer: (visit) => ({
      value: { rows: ownBook(visit).feeds(), schedule: visit.service.updates },
    }),
  }),
  conflicts: endpoint({
    summary: "The open conflicts, from the id `after`",
    fields: { after: WHOLE_NUMBER },
    answer: (visit, { after }) => (
      { value: { rows: ownBook(visit).conflicts({ after, limit: LIMITS.pageRows }) } }
    ),
  }),
  history: endpoint({
    summary: "The last steps, or the changes to one name",
    fields: { name: TEXT, before: WHOLE_NUMBER },
    answer(visit, { name, before }) {
      const book = ownBook(visit);
      return { value: { rows: name ? book.nameHistory(name) : book.history({ before }) } };
    },
  }),
  export: endpoint({
    summary:
      "Download the book, or with `q`, `source`, `from` or `state` the names that a search finds",
    fields: {
      format: oneOf(["hosts", "csv", "json"]),
      all: YES_OR_NO,
      secrets: YES_OR_NO,
      q: TEXT,
      ...FILTER,
    },
    strictFields: ["all", "secrets", "book"],
    async answer({ service }, { format = "hosts", all, secrets, q, ...filter }, { signal }) {
      const isSearch = (q ?? filter.state ?? filter.source ?? filter.from) !== undefined;
      const found = isSearch ? { isOwner: true, text: q ?? "", filter } : undefined;
      const request = { format, book: filter.book, all, secrets, found };
      const { pieces } = await service.reader.call("export", request, { signal });
      const [file, type] = DOWNLOADS[format];
      return attachment(pieces, file, `${type}; charset=utf-8`);
    },
  }),
  backup: endpoint({
    summary: "Download a copy of the book's file",
    fields: {},
    async answer({ service }, _, { signal }) {
      const { pieces } = await service.reader.call("backup", null, { signal });
      const day = isoTime(Date.now()).slice(0, 10);
      return attachment(pieces, `i2pbook-${day}.db`, "application/vnd.sqlite3");
    },
  }),
};

const IMPORT = endpoint({
  summary: "Import the list that is the body",
  body: "list",
  fields: { book: BOOK, source: TEXT, dryRun: YES_OR_NO, strict: YES_OR_NO },
  async answer({ service }, { source = "upload", ...options }, request) {
    const { bytes } = await readBody(request, LIMITS.uploadBytes);
    return {
      value: await service.writer.call("importList", { bytes, options: { source, ...options } }),
    };
  },
});

const ASK = endpoint({
  summary: "Ask the jump services for a name, and with `add` add it to `local` if they agree",
  body: "fields",
  fields: { name: required(TEXT), add: YES_OR_NO },
  async answer(visit, { name, add }, { signal }) {
    const result = await visit.service.inquiries.ask(ownBook(visit), name, { signal });
    if (!add || !result.agreed || signal.aborted) return { value: result };
    const [{ toAdd }] = candidatesOf(result.answers);
    const entry = { ...toAdd, name: result.name, book: "local", keepPrivate: true, path: "/" };
    return { value: { ...result, added: (await operate(visit, "add", entry)).result } };
  },
});

function editing([name, { summary, fields }]: [string, Operation]): [string, Endpoint] {
  const answer: Endpoint["answer"] = async (visit, values) => (
    { value: (await operate(visit, name, values)).result }
  );
  return [name, { summary, body: "fields", fields, answer }];
}

const ENDPOINTS: Readonly<Record<string, Endpoint>> = {
  ...READS,
  import: IMPORT,
  ask: ASK,
  ...Object.fromEntries(Object.entries(OPERATIONS).map(editing)),
};

async function fieldsInBody(request: Request): Promise<Sent> {
  const body = parseJson(
    fromUtf8((await readBody(request, LIMITS.bodyBytes)).bytes).trim() || "{}",
  );
  if (typeof body === "object" && body !== null && !Array.isArray(body)) {
    return Object.entries(body);
  }
  throw badInput("bad_json", "a JSON object is due here");
}

async function serve(one: Endpoint, visit: Visit, request: Request): Promise<Response> {
  if (!one.isPublic) ownBook(visit);
  const sent = [...queryOf(request), ...one.body === "fields" ? await fieldsInBody(request) : []];
  const isStrict = (name: string): boolean => Boolean(one.body || one.strictFields?.includes(name));
  const { values, warnings } = readFields(one.fields, sent, isStrict);
  const answer = await one.answer(visit, values, request);
  if (answer instanceof Response) {
    // A download has no JSON to hold the warnings, so they go into headers.
    for (const { message } of warnings.slice(0, 10)) {
      answer.headers.append("I2pbook-Warning", message.replace(/[^ -~]/g, "?"));
    }
    return answer;
  }
  const { value, status } = answer;
  if (warnings.length === 0) return json(value, status);
  const own = "warnings" in value ? value.warnings as ErrorReport[] : [];
  return json({ ...value, warnings: [...own, ...warnings] }, status);
}

export function addApi(routes: Routes): void {
  for (const [name, one] of Object.entries(ENDPOINTS)) {
    routes.on(one.body ? "POST" : "GET", `/api/${name}`, (c) => serve(one, c.env, c.req.raw));
  }
  routes.get("/api/openapi.json", (c) => {
    // A public service describes only what it offers.
    const offered = Object.entries(ENDPOINTS).filter(([, one]) =>
      one.isPublic || c.env.service.access
    );
    return json(openApi(offered));
  });
}
