/** The signed lines of a subscription feed: https://geti2p.net/spec/subscription */
import { parseAddress } from "../address/address.ts";
import { parseHostName } from "../address/host_name.ts";
import { decodePastedBase64 } from "../encoding/base64.ts";
import { utf8 } from "../encoding/bytes.ts";
import { type Mapping, mappingValue, sortMapping } from "../encoding/mapping.ts";
import { attempt, badInput, I2pError, quote, refused } from "../errors.ts";
import type { Destination } from "../structures/destination.ts";
import { checkSignature, signingKeyOf } from "../structures/signed.ts";

/** The nine kinds of signed line. */
export const ACTIONS = [
  "add",
  "changename",
  "changedest",
  "addname",
  "adddest",
  "addsubdomain",
  "update",
  "remove",
  "removeall",
] as const;
export type Action = typeof ACTIONS[number];

export const NEEDS_OLD_NAME: readonly string[] = ["changename", "addname", "addsubdomain"];
export const NEEDS_OLD_KEY: readonly string[] = ["changedest", "adddest", "addsubdomain"];
export const REMOVALS: readonly string[] = ["remove", "removeall"];

/** A signed line, read but not verified. */
export interface FeedLine {
  /** Any text: a line with an unknown action can still be verified. */
  readonly action: string;
  /** Null only for `removeall`. */
  readonly name: string | null;
  readonly destination: Destination;
  readonly oldName: string | null;
  readonly oldDestination: Destination | null;
  readonly date: number | null;
  readonly expires: number | null;
  /** `name=destination` as it is signed, or empty on a removal. */
  readonly head: string;
  /** Every key and value, sorted. */
  readonly fields: Mapping;
}

/** Whether the line's first `#` starts keys, and not a comment. */
export function isSignedLine(line: string): boolean {
  const mark = line.indexOf("#");
  return mark >= 0 && line[mark + 1] === "!" && line.length > mark + 2;
}

function parseFields(text: string): Mapping {
  return sortMapping(
    text.trim().replace(/(?<!#)#+$/, "").split("#").map((part) => {
      const at = part.indexOf("=");
      if (at > 0 && at < part.length - 1) return [part.slice(0, at), part.slice(at + 1)];
      throw badInput("bad_line", `${quote(part)} on the signed line is not key=value`);
    }),
  );
}

function wholeDestination(text: string, field: string): Destination {
  const address = parseAddress(text);
  // A signed line is kept byte for byte, so here extra bytes cannot be dropped.
  if (address.kind === "destination" && !address.warning) return address.destination;
  throw badInput("bad_line", `the signed line's ${field} must be exactly one full destination`);
}

function parseSeconds(fields: Mapping, key: string): number | null {
  const text = mappingValue(fields, key);
  if (text === undefined) return null;
  if (/^\d{1,12}$/.test(text)) return Number(text) * 1000;
  throw badInput("bad_line", `the signed line's ${key} is ${quote(text)}, not seconds since 1970`);
}

/** Reads a signed line. */
export function parseFeedLine(line: string): FeedLine {
  if (!isSignedLine(line) || /[\r\n\0]/.test(line)) {
    throw badInput("bad_line", 'a signed line is one line, with keys after "#!"');
  }
  const mark = line.indexOf("#");
  const fields = parseFields(line.slice(mark + 2));
  const action = mappingValue(fields, "action") ?? "add";
  const need = (key: string): string => {
    const value = mappingValue(fields, key);
    if (value !== undefined) return value;
    throw badInput("bad_line", `the ${quote(action)} line has no ${key}`);
  };

  const front = line.slice(0, mark).trim();
  let name, destination, head = "";
  if (REMOVALS.includes(action)) {
    if (front) throw badInput("bad_line", `a ${action} line must start with "#!"`);
    name = action === "remove" ? need("name") : mappingValue(fields, "name");
    destination = need("dest");
  } else {
    const at = front.indexOf("=");
    if (at < 0) throw badInput("bad_line", "the signed line does not start with name=destination");
    name = front.slice(0, at).trim().toLowerCase();
    destination = front.slice(at + 1).trim();
    head = `${name}=${destination}`;
  }
  return {
    action,
    name: name === undefined ? null : parseHostName(name),
    destination: wholeDestination(destination, "destination"),
    oldName: NEEDS_OLD_NAME.includes(action) ? parseHostName(need("oldname")) : null,
    oldDestination: NEEDS_OLD_KEY.includes(action)
      ? wholeDestination(need("olddest"), "olddest")
      : null,
    date: parseSeconds(fields, "date"),
    expires: parseSeconds(fields, "expires"),
    head,
    fields,
  };
}

/** The line with its sorted keys, less those in `omit`: the text that is signed. */
export function formatFeedLine(head: string, fields: Mapping, omit: string[] = []): string {
  const kept = fields.filter(([key]) => !omit.includes(key));
  return kept.length === 0 ? head : `${head}#!${kept.map((pair) => pair.join("=")).join("#")}`;
}

/** Throws unless the outer signature verifies, and the inner one where the action has one. */
export function verifyFeedLine(line: FeedLine): void {
  const check = (key: string, signer: Destination, omit: string[]): void => {
    const text = mappingValue(line.fields, key);
    if (!text) throw refused("bad_signature", `bad signature: the line has keys but no ${key}`);
    const signature = attempt(() => decodePastedBase64(text));
    checkSignature(
      signingKeyOf(signer),
      utf8(formatFeedLine(line.head, line.fields, omit)),
      signature instanceof I2pError ? new Uint8Array() : signature,
      `the line's ${key}`,
    );
  };
  check("sig", line.destination, ["sig"]);
  if (line.oldDestination) check("oldsig", line.oldDestination, ["sig", "oldsig"]);
}

/** Throws if no book would apply the line `at` that time, however well it is signed. */
export function checkFeedRules(
  line: Pick<FeedLine, "action" | "name" | "oldName" | "expires">,
  at: number,
): void {
  if (!(ACTIONS as readonly string[]).includes(line.action)) {
    throw refused("unknown_action", `the action ${quote(line.action)} is unknown`);
  }
  if (line.action === "addsubdomain" && !line.name?.endsWith(`.${line.oldName}`)) {
    throw refused("not_a_subdomain", `${line.name} is not a subdomain of ${line.oldName}`);
  }
  if (line.expires !== null && line.expires < at) {
    throw refused("expired", `the line expired at ${new Date(line.expires).toISOString()}`);
  }
}
