import { parseHostName } from "../address/host_name.ts";
import { sign } from "../crypto/sign.ts";
import { encodeBase64 } from "../encoding/base64.ts";
import { utf8 } from "../encoding/bytes.ts";
import { sortMapping } from "../encoding/mapping.ts";
import { badInput, quote, refused } from "../errors.ts";
import { type KeyFile, verifyKeyFile } from "../structures/key_file.ts";
import {
  type Action,
  checkFeedRules,
  formatFeedLine,
  NEEDS_OLD_KEY,
  NEEDS_OLD_NAME,
  REMOVALS,
} from "./feed_line.ts";

/** What a signed line is to say. Times are milliseconds. */
export interface Registration {
  readonly action?: Action;
  readonly name: string;
  readonly key: KeyFile;
  /** For `addsubdomain` this defaults to the name's parent. */
  readonly oldName?: string;
  readonly oldKey?: KeyFile;
  readonly date: number;
  readonly expires?: number;
  /** Further keys, such as the description in an `update`. */
  readonly fields?: Readonly<Record<string, string>>;
}

const OWN_KEYS = /^(action|date|dest|expires|name|olddest|oldname|oldsig|sig)$/;

function checkGiven(action: string, what: string, needed: boolean, given: boolean): void {
  if (needed === given) return;
  throw badInput("bad_usage", `${action} ${needed ? "needs an" : "takes no"} ${what}`);
}

/** Makes the signed line that a registry or a feed takes. */
export function signFeedLine(registration: Registration): string {
  const { action = "add", key, oldKey, date, expires = null } = registration;
  const name = parseHostName(registration.name);
  const parent = action === "addsubdomain" ? name.slice(name.indexOf(".") + 1) : undefined;
  const given = registration.oldName ?? parent;
  const oldName = given === undefined ? null : parseHostName(given);
  checkFeedRules({ action, name, oldName, expires }, date);
  checkGiven(action, "old name", NEEDS_OLD_NAME.includes(action), oldName !== null);
  checkGiven(action, "old key", NEEDS_OLD_KEY.includes(action), oldKey !== undefined);

  const fields = Object.entries(registration.fields ?? {});
  for (const [field, value] of fields) {
    if (
      /^[\w.-]+$/.test(field) && !OWN_KEYS.test(field) && /^[^#\p{Cc}]*[^#\s\p{Cc}]$/u.test(value)
    ) {
      continue;
    }
    throw badInput("bad_usage", `${quote(`${field}=${value}`)} cannot stand on a signed line`);
  }
  const destination = encodeBase64(key.destination.bytes);
  const head = REMOVALS.includes(action) ? "" : `${name}=${destination}`;
  if (!head) fields.push(["name", name], ["dest", destination]);
  if (action !== "add") fields.push(["action", action]);
  fields.push(["date", String(Math.floor(date / 1000))]);
  if (expires !== null) fields.push(["expires", String(Math.floor(expires / 1000))]);
  if (oldName) fields.push(["oldname", oldName]);

  const addSignature = (field: string, file: KeyFile): void => {
    if (file.offline) {
      throw refused("offline_key", "a key file with an offline signature cannot sign for a name");
    }
    verifyKeyFile(file, date);
    const text = formatFeedLine(head, sortMapping(fields));
    fields.push([field, encodeBase64(sign(file.signer, utf8(text)))]);
  };
  if (oldKey) {
    fields.push(["olddest", encodeBase64(oldKey.destination.bytes)]);
    addSignature("oldsig", oldKey);
  }
  addSignature("sig", key);
  return formatFeedLine(head, sortMapping(fields));
}
