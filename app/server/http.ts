/** Responses, built without the framework, which would change the case of their headers. */
import { concatBytes } from "../../lib/encoding/bytes.ts";
import { badInput, type I2pError } from "../../lib/errors.ts";
import { tooLarge } from "../../lib/limits.ts";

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
  "Referrer-Policy": "no-referrer",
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

export async function readBody(request: Request, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  const refusal = badInput("body_too_large", tooLarge("the request's body", limit).message);
  if (Number(request.headers.get("content-length")) > limit) throw refusal;
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of request.body ?? []) {
      if ((size += chunk.length) > limit) break;
      chunks.push(chunk);
    }
  } catch {
    throw badInput("bad_request", "the request's body was cut off");
  }
  if (size > limit) throw refusal;
  return concatBytes(chunks) as Uint8Array<ArrayBuffer>;
}

export async function readForm(request: Request, limit: number): Promise<FormData> {
  const body = await readBody(request, limit);
  const headers = { "content-type": request.headers.get("content-type") ?? "" };
  return await new Response(body, { headers }).formData().catch(() => {
    throw badInput("bad_request", "the request's body is not a form");
  });
}
