/**
 * The head of an HTTP/1 message, kept byte for byte. The runtime's parser trims values and decodes
 * bodies, so it cannot pass a request on as it came. This parser refuses any head that two programs
 * could read differently.
 */
import { badInput, type I2pError } from "../../lib/errors.ts";
import { readWholeNumber } from "../../lib/formats/whole_number.ts";

/**
 * A header's line is `${name}:${value}`, so `value` keeps its spaces. Each character is one byte.
 */
export interface Header {
  readonly name: string;
  readonly value: string;
}

/**
 * How a body ends: after so many bytes, with its last chunk, with the connection, or in no way that
 * we can tell.
 */
export type Framing = number | "chunked" | "close" | "in doubt";

export interface RequestHead {
  readonly method: string;
  readonly target: string;
  readonly version: string;
  readonly headers: readonly Header[];
  readonly framing: number | "chunked";
}

export interface ResponseHead {
  /** 0 if the answer is not HTTP. */
  readonly status: number;
  readonly headers: readonly Header[];
  readonly framing: Framing;
  readonly isLast: boolean;
}

export const UNREADABLE_ANSWER: ResponseHead = {
  status: 0,
  headers: [],
  framing: "in doubt",
  isLast: true,
};

const TOKEN = "[!#$%&'*+.^_`|~\\w-]+";
const REQUEST_LINE = new RegExp(`^(${TOKEN}) ([!-~\\x80-\\xff]+) (HTTP/1\\.[01])$`);
const HEADER_LINE = new RegExp(`^(${TOKEN}):([\\t -~\\x80-\\xff]*)$`);
const STATUS_LINE = /^(HTTP\/1\.[01]) (\d{3})(?: [\t -~\x80-\xff]*)?$/;

export function malformed(cause: string): I2pError {
  return badInput("bad_request", `the request is not passed on: ${cause}`);
}

export function parseHeader(line: string): Header {
  const [, name, value] = HEADER_LINE.exec(line) ?? [];
  if (name === undefined) {
    throw malformed("a header is folded, or has a character that none may have");
  }
  return { name, value };
}

function linesOf(text: string): string[] {
  if (!text.endsWith("\r\n\r\n")) throw malformed("its lines must end in CR LF");
  return text.slice(0, -4).split("\r\n");
}

/** Trims only spaces and tabs, as HTTP does. `trim` would also take a byte such as 0xA0. */
function trimSpaces(value: string): string {
  const start = value.search(/[^ \t]/);
  let end = value.length;
  while (end > 0 && (value[end - 1] === " " || value[end - 1] === "\t")) end--;
  return start < 0 ? "" : value.slice(start, end);
}

/** The values of the headers of that name, which is given in lower case. */
export function valuesOf(headers: readonly Header[], name: string): string[] {
  return headers.filter((one) => one.name.toLowerCase() === name).map(({ value }) =>
    trimSpaces(value)
  );
}

/** Null if the headers say nothing of a body. */
function framingOf(headers: readonly Header[], version: string): number | "chunked" | null {
  const lengths = valuesOf(headers, "content-length");
  const codings = valuesOf(headers, "transfer-encoding");
  if (lengths.length + codings.length > 1) {
    throw malformed("it gives its body's length more than once");
  }
  if (codings.length > 0) {
    if (codings[0].toLowerCase() === "chunked" && version === "HTTP/1.1") return "chunked";
    throw malformed('its Transfer-Encoding is not HTTP/1.1\'s "chunked"');
  }
  if (lengths.length === 0) return null;
  const length = readWholeNumber(lengths[0]);
  if (length !== null) return length;
  throw malformed("its Content-Length is no number");
}

/** Whether the sender will take no further message on this connection. */
export function endsConnection(headers: readonly Header[], version: string): boolean {
  const options = ["connection", "proxy-connection"].flatMap((name) => valuesOf(headers, name))
    .flatMap((value) => value.toLowerCase().split(",").map(trimSpaces));
  return options.includes("close") || version === "HTTP/1.0" && !options.includes("keep-alive");
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

export function parseRequestHead(text: string): RequestHead {
  // Some clients end a body with an empty line of their own.
  const [first, ...rest] = linesOf(text.replace(/^\r\n/, ""));
  const [, method, target, version] = REQUEST_LINE.exec(first) ?? [];
  if (method === undefined) throw malformed("its first line is not that of HTTP/1.0 or 1.1");
  const headers = rest.map(parseHeader);
  if (valuesOf(headers, "host").length > 1) throw malformed("it has more than one Host");
  const framing = framingOf(headers, version) ?? 0;
  if (method === "CONNECT" && framing !== 0) throw malformed("a CONNECT has no body");
  return { method, target, version, headers, framing };
}

export function formatRequestHead({ method, target, version, headers }: RequestHead): string {
  const lines = headers.map(({ name, value }) => `${name}:${value}\r\n`);
  return `${method} ${target} ${version}\r\n${lines.join("")}\r\n`;
}

/**
 * Never throws, as a site's answer is passed on even if it is malformed. If the browser might find
 * another end to the answer than we do, `isLast` closes the connection. Otherwise the next site's
 * answer could be read as a part of this one.
 */
export function parseResponseHead(text: string, method: string): ResponseHead {
  const status = Number(/^HTTP\/1\.[01] (\d{3})\b/.exec(text)?.[1] ?? 0);
  try {
    const [first, ...rest] = linesOf(text);
    const [, version] = STATUS_LINE.exec(first) ?? [];
    if (version === undefined) return { ...UNREADABLE_ANSWER, status };
    const headers = rest.map(parseHeader);
    const hasNoBody = method === "HEAD" || status < 200 || status === 204 || status === 304;
    const framing = hasNoBody ? 0 : framingOf(headers, version) ?? "close";
    const isLast = framing === "close" || endsConnection(headers, version);
    return { status, headers, framing, isLast };
  } catch {
    return { ...UNREADABLE_ANSWER, status };
  }
}
