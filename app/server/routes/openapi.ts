import { SITE_STATES, SORTS } from "../../../db/mod.ts";
import { BOOKS } from "../../../lib/books.ts";
import { VERSION } from "../../version.ts";
import { OPERATIONS } from "../jobs/operations.ts";

const ENUMS: Record<string, readonly string[] | undefined> = {
  book: BOOKS,
  sort: SORTS,
  state: SITE_STATES,
  auth: ["dh", "psk"],
  format: ["hosts", "csv", "json"],
};

/** Reads the notation of `Operation.fields`. A type may also end in `?` (or null) or `[]`. */
function fieldsIn(text: string): { name: string; required: boolean; schema: object }[] {
  return text.split(" ").filter(Boolean).map((field) => {
    const [, name, type = "string", mark] = /^(\w+)(?::(\w+))?(.*)$/.exec(field)!;
    const one = /^[A-Z]/.test(type)
      ? reference(type)
      : { type: mark === "?" ? [type, "null"] : type, enum: ENUMS[name] };
    return {
      name,
      required: mark === "!",
      schema: mark === "[]" ? { type: "array", items: one } : one,
    };
  });
}

function reference(name: string): object {
  return { $ref: `#/components/schemas/${name}` };
}

function objectOf(text: string): object {
  const fields = fieldsIn(text);
  return {
    type: "object",
    properties: Object.fromEntries(fields.map(({ name, schema }) => [name, schema])),
    required: fields.filter(({ required }) => required).map(({ name }) => name),
  };
}

const SCHEMAS = {
  Cause: "code! message!",
  Failure: "error:Cause!",
  Match: "names[] b32? b33? destination? sigType:integer? signingKey? encrypted:boolean " +
    "hasSecret:boolean hasClientKey:boolean",
  Helper: "b32? b33 agrees:boolean? error:Cause",
  Lookup: "query kind? found:boolean ambiguous:boolean matches:Match[] answeredAs helper:Helper " +
    "truncated:boolean error:Cause",
  Entry: "name? book b32? b33? encrypted:boolean source? added? modified? note? state lastUp?",
  Page: "rows:Entry[] cursor?",
};

function content(schema: object): object {
  return { "application/json": { schema } };
}

function operation(summary: string, query: string, schema?: string): object {
  return {
    summary,
    parameters: fieldsIn(query).map((field) => ({ ...field, in: "query" })),
    responses: {
      200: { description: "Done", ...schema && { content: content(reference(schema)) } },
      default: { description: "A failure", content: content(reference("Failure")) },
    },
  };
}

function ownersPaths(): object {
  const security = [{ token: [] }];
  const get = (summary: string, query: string) => ({
    get: { ...operation(summary, query), security },
  });
  const post = (summary: string, query: string, body: object) => (
    { post: { ...operation(summary, query), security, requestBody: { content: body } } }
  );
  return {
    "/api/feeds": get("The subscriptions, with their last results", ""),
    "/api/conflicts": get("The open conflicts, from the id `after`", "after:integer"),
    "/api/history": get("The last steps, or the changes to one name", "name before:integer"),
    "/api/export": get(
      "Download the book, or with `q`, `source`, `from` or `state` the names that a search finds",
      "format book all:boolean secrets:boolean q source from state",
    ),
    "/api/backup": get("Download a copy of the book's file", ""),
    "/api/import": post(
      "Import the list that is the body",
      "book source dryRun:boolean strict:boolean",
      {
        "application/octet-stream": {},
      },
    ),
    ...Object.fromEntries(
      Object.entries(OPERATIONS).map((
        [name, { summary, fields }],
      ) => [`/api/${name}`, post(summary, "", content(objectOf(fields)))]),
    ),
  };
}

/** The API's description. A public service describes only what it offers. */
export function openApi(hasToken: boolean): object {
  return {
    openapi: "3.1.0",
    info: { title: "i2pbook", version: VERSION },
    paths: {
      "/api/lookup": {
        get: operation("Look up a name, URL, b32, b33, destination, hash or key", "q!", "Lookup"),
      },
      "/api/search": {
        get: operation(
          "A page of names",
          "q book cursor limit:integer sort source from state",
          "Page",
        ),
      },
      "/hosts.txt": { get: operation("The public names as a feed, with their signed lines", "") },
      "/alive-hosts.txt": {
        get: operation("Those of them that were up in the last three days", ""),
      },
      "/health": { get: operation("Whether the service can read its book", "") },
      ...hasToken && ownersPaths(),
    },
    components: {
      schemas: Object.fromEntries(
        Object.entries(SCHEMAS).map(([name, text]) => [name, objectOf(text)]),
      ),
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}
