/** Responses, built without the framework, which would change the case of their headers. */
import { badInput, type I2pError } from "../../lib/errors.ts";
import { LIMITS, tooLarge } from "../../lib/limits.ts";
import { pause } from "../waiting.ts";
import { textsOf } from "./fields.ts";

const COMMON = {
  "Cache-Control": "no-store",
  "X-Content-Type-Options": "nosniff",
  "Cross-Origin-Resource-Policy": "same-origin",
};

const JSON_HEADERS = { "Content-Type": "application/json; charset=utf-8", ...COMMON };

const PAGE_HEADERS = {
  "Content-Type": "text/html; charset=utf-8",
  "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; " +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  // A browser that looked up the links' .i2p names ahead of a click would tell them to DNS.
  "X-DNS-Prefetch-Control": "off",
};

export function respond(
  body: BodyInit | null,
  status: number,
  headers: Record<string, string>,
): Response {
  return new Response(body, { status, headers: { ...COMMON, ...headers } });
}

export function json(value: unknown, status = 200): Response {
  return new Response(JSON.stringify(value), { status, headers: JSON_HEADERS });
}

export function htmlResponse(page: string, status = 200): Response {
  return respond(page, status, PAGE_HEADERS);
}

export function redirect(
  status: 301 | 303,
  location: string,
  headers: Record<string, string> = {},
): Response {
  return respond(null, status, {
    "Location": location,
    "Referrer-Policy": "no-referrer",
    ...headers,
  });
}

const STATUS: Record<string, number | undefined> = {
  token_needed: 401,
  cross_origin: 403,
  bad_host: 403,
  not_found: 404,
  method_not_allowed: 405,
  body_too_large: 413,
  url_too_long: 414,
  rate_limited: 429,
  internal: 500,
};

export function statusOf({ code, kind }: I2pError): number {
  return STATUS[code] ?? (kind === "input" ? 400 : kind === "refused" ? 409 : 503);
}

/** A request's body, with its content type. */
export interface Body {
  readonly bytes: Uint8Array;
  readonly type: string;
}

/** A fast upload would keep other requests waiting, so it pauses after so many bytes. */
const PAUSE_EVERY = 2 * 1024 * 1024;

export async function readBody(request: Request, limit: number): Promise<Body> {
  const refusal = badInput("body_too_large", tooLarge("the request's body", limit).message);
  const announced = Number(request.headers.get("content-length"));
  if (announced > limit) throw refusal;
  // One buffer is filled as the chunks come: joining them at the end would hold up other requests.
  const room = new Uint8Array(announced || limit);
  let [size, nextPause] = [0, PAUSE_EVERY];
  try {
    for await (const chunk of request.body ?? []) {
      if ((size += chunk.length) > room.length) break;
      room.set(chunk, size - chunk.length);
      if (size < nextPause) continue;
      nextPause = size + PAUSE_EVERY;
      await pause(1);
    }
  } catch {
    throw badInput("bad_request", "the request's body was cut off");
  }
  if (size > room.length) throw refusal;
  return { bytes: room.subarray(0, size), type: request.headers.get("content-type") ?? "" };
}

export async function parseForm({ bytes, type }: Body): Promise<FormData> {
  const headers = { "content-type": type };
  return await new Response(bytes as Uint8Array<ArrayBuffer>, { headers }).formData().catch(() => {
    throw badInput("bad_request", "the request's body is not a form");
  });
}

/** The texts of a form that has no file. */
export async function readForm(request: Request): Promise<URLSearchParams> {
  return textsOf(await parseForm(await readBody(request, LIMITS.bodyBytes)));
}

/**
 * A long body, in separately allocated pieces. A stalled download then keeps only one piece in
 * memory, where a view into one buffer would keep the whole body.
 */
export type Pieces = readonly Uint8Array[];

export function lengthOf(pieces: Pieces): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

/**
 * Streams the pieces without the copy that a `Response` would make for each download. Emptying the
 * array cuts the download short.
 */
export function sharedBody(pieces: Pieces): ReadableStream<Uint8Array> {
  let next = 0;
  return new ReadableStream({
    pull: (stream) => next < pieces.length ? stream.enqueue(pieces[next++]) : stream.close(),
  }, { highWaterMark: 0 });
}

export function attachment(pieces: Pieces, file: string, type: string): Response {
  return respond(sharedBody(pieces), 200, {
    "Content-Type": type,
    "Content-Length": String(lengthOf(pieces)),
    "Content-Disposition": `attachment; filename="${file}"`,
    "Cache-Control": "no-store, no-transform",
  });
}
