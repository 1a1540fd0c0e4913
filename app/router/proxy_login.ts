/** Answers an HTTP proxy's request for a login: Basic (RFC 7617) and Digest (RFC 7616). */
import { createHash } from "node:crypto";
import { randomBytes, utf8 } from "../../lib/encoding/bytes.ts";
import type { RouterLogin } from "./login.ts";

export const LOGIN_NEEDED = 407;

/** The request that a login is for. */
interface Asked {
  readonly method: string;
  readonly uri: string;
}

/** Digest's hash algorithms with their names in node:crypto, the strongest first. */
const ALGORITHMS: ReadonlyMap<string, string> = new Map([["SHA-256", "sha256"], ["MD5", "md5"]]);

export function parseChallenge(header: string): { scheme: string; fields: Map<string, string> } {
  const pairs = header.matchAll(/[\s,](\w{1,40})=(?:"((?:[^"\\]|\\.){0,999})"|([^\s,]*))/g);
  return {
    scheme: header.trim().split(/\s/, 1)[0].toLowerCase(),
    fields: new Map(
      pairs.map((
        [, key, quoted, bare],
      ) => [key.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? bare]),
    ),
  };
}

function digest(
  fields: Map<string, string>,
  algorithm: string,
  { user, password }: RouterLogin,
  { method, uri }: Asked,
  cnonce: string,
): string {
  const hash = (...parts: string[]): string =>
    createHash(ALGORITHMS.get(algorithm)!).update(parts.join(":")).digest("hex");
  const [realm = "", nonce = "", opaque] = ["realm", "nonce", "opaque"].map((key) =>
    fields.get(key)
  );
  const nc = "00000001";
  const response = hash(hash(user, realm, password), nonce, nc, cnonce, "auth", hash(method, uri));
  // A header is sent as Latin-1, so the user name's UTF-8 bytes become one character each.
  const username = String.fromCharCode(...utf8(user));
  const quoted = Object.entries({ username, realm, nonce, uri, cnonce, response, opaque })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}="${value!.replace(/["\\]/g, "\\$&")}"`);
  return `Digest ${quoted.join(", ")}, algorithm=${algorithm}, qop=auth, nc=${nc}`;
}

/** The `Proxy-Authorization` for a request, or null if no challenge is of a known kind. */
export function proxyAuthorization(
  headers: readonly string[],
  login: RouterLogin,
  asked: Asked,
  cnonce: string = randomBytes(12).toHex(),
): string | null {
  const challenges = headers.map(parseChallenge);
  for (const algorithm of ALGORITHMS.keys()) {
    const challenge = challenges.find(({ scheme, fields }) =>
      scheme === "digest" && (fields.get("algorithm") ?? "MD5").toUpperCase() === algorithm
    );
    if (challenge) return digest(challenge.fields, algorithm, login, asked, cnonce);
  }
  if (!challenges.some(({ scheme }) => scheme === "basic")) return null;
  return `Basic ${utf8(`${login.user}:${login.password}`).toBase64()}`;
}

/** The answer to a request, or after a 407 the proxy's `Proxy-Authenticate` headers. */
export type ProxyReply<Answer> =
  | { readonly answer: Answer }
  | { readonly challenges: readonly string[] };

/**
 * Sends a request with no login, and once more with the login if the proxy answers 407. Null if the
 * proxy still wants a login: we have none, it is wrong, or the proxy's scheme is unknown.
 */
export async function sendWithLogin<Answer>(
  login: RouterLogin | undefined,
  asked: Asked,
  send: (authorization?: string) => Promise<ProxyReply<Answer>>,
): Promise<Answer | null> {
  let reply = await send();
  if ("challenges" in reply && login) {
    const authorization = proxyAuthorization(reply.challenges, login, asked);
    if (authorization) reply = await send(authorization);
  }
  return "answer" in reply ? reply.answer : null;
}
