/** The API's description, in OpenAPI 3.1. */
import { VERSION } from "../../version.ts";
import { BOOK, type Fields, FILTER } from "../fields.ts";

/** What the description says about one route. */
export interface Described {
  readonly summary: string;
  /** Whether it answers without the token. */
  readonly isPublic?: boolean;
  /**
   * A POST's body. `fields`: a JSON object of the fields. `list`: a list to import, with the fields
   * in the query.
   */
  readonly body?: "fields" | "list";
  readonly fields: Fields;
  /** The name of its answer's schema, where the description has one. */
  readonly gives?: keyof typeof SCHEMAS;
}

const [STRING, BOOLEAN] = [{ type: "string" }, { type: "boolean" }];
const orNull = (type: string): object => ({ type: [type, "null"] });
const MAYBE_STRING = orNull("string");
const named = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
const listOf = (items: object): object => ({ type: "array", items });

function objectOf(properties: Record<string, object>, required: string[] = []): object {
  return { type: "object", properties, required };
}

const ADDRESSES = { b32: MAYBE_STRING, b33: MAYBE_STRING, encrypted: BOOLEAN };

const SCHEMAS = {
  Cause: objectOf({ code: STRING, message: STRING, remedy: STRING }, ["code", "message"]),
  Failure: objectOf({ error: named("Cause") }, ["error"]),
  Match: objectOf({
    names: listOf(STRING),
    ...ADDRESSES,
    destination: MAYBE_STRING,
    sigType: orNull("integer"),
    signingKey: MAYBE_STRING,
    hasSecret: BOOLEAN,
    hasClientKey: BOOLEAN,
  }),
  Helper: objectOf({
    b32: MAYBE_STRING,
    b33: STRING,
    agrees: orNull("boolean"),
    error: named("Cause"),
  }),
  Lookup: objectOf({
    query: STRING,
    kind: MAYBE_STRING,
    found: BOOLEAN,
    ambiguous: BOOLEAN,
    matches: listOf(named("Match")),
    answeredAs: STRING,
    helper: named("Helper"),
    truncated: BOOLEAN,
    error: named("Cause"),
  }),
  Entry: objectOf({
    name: MAYBE_STRING,
    book: BOOK.schema,
    ...ADDRESSES,
    source: MAYBE_STRING,
    added: MAYBE_STRING,
    modified: MAYBE_STRING,
    note: MAYBE_STRING,
    state: FILTER.state.schema,
    lastUp: MAYBE_STRING,
  }),
  Page: objectOf({ rows: listOf(named("Entry")), cursor: MAYBE_STRING }),
};

function inJson(schema: object): object {
  return { content: { "application/json": { schema } } };
}

function describe({ summary, isPublic, body, fields, gives }: Described): object {
  const all = Object.entries(fields).map(([name, { schema, required = false }]) => (
    { name, in: "query", required, schema }
  ));
  const inBody = objectOf(
    Object.fromEntries(all.map(({ name, schema }) => [name, schema])),
    all.filter(({ required }) => required).map(({ name }) => name),
  );
  const bodies = { fields: inJson(inBody), list: { content: { "application/octet-stream": {} } } };
  return {
    [body ? "post" : "get"]: {
      summary,
      parameters: body === "fields" ? [] : all,
      requestBody: body && bodies[body],
      security: isPublic ? undefined : [{ token: [] }],
      responses: {
        200: { description: "Done", ...gives && inJson(named(gives)) },
        default: { description: "A failure", ...inJson(named("Failure")) },
      },
    },
  };
}

const OTHER_PATHS = {
  "/hosts.txt": "The public names as a feed, with their signed lines",
  "/alive-hosts.txt": "Those of them that were up in the last three days",
  "/health": "Whether the service can read its book",
};

export function openApi(endpoints: readonly [name: string, Described][]): object {
  return {
    openapi: "3.1.0",
    info: { title: "i2pbook", version: VERSION },
    paths: Object.fromEntries([
      ...endpoints.map(([name, one]) => [`/api/${name}`, describe(one)]),
      ...Object.entries(OTHER_PATHS)
        .map(([path, summary]) => [path, describe({ summary, isPublic: true, fields: {} })]),
    ]),
    components: {
      schemas: SCHEMAS,
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}
