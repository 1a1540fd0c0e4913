/** `b33`, `blind`, `keygen` and `register`. */
import { AddressBook } from "../../db/address_book.ts";
import { destinationB32 } from "../../lib/address/b32.ts";
import {
  type B33,
  checkOnCurve,
  decodeB33,
  destinationB33,
  encodeB33,
  plainB33,
  plainB33Of,
} from "../../lib/address/b33.ts";
import { checkSecret } from "../../lib/address/credentials.ts";
import { parseQuery } from "../../lib/address/query.ts";
import { blind as blindKey } from "../../lib/crypto/blinding.ts";
import { decodeBase64, encodeBase64 } from "../../lib/encoding/base64.ts";
import { badInput, quote, refused } from "../../lib/errors.ts";
import type { Action } from "../../lib/formats/feed_line.ts";
import { signFeedLine } from "../../lib/formats/registration.ts";
import { readAddressFile, readKeyFile } from "../../lib/structures/address_file.ts";
import { decodeDestination } from "../../lib/structures/destination.ts";
import { encodeKeyFile, generateKeyFile } from "../../lib/structures/key_file.ts";
import { isoTime, parseTime } from "../../lib/time.ts";
import { readArgument, readSmallFile } from "../files/input.ts";
import { createFile } from "../files/output.ts";
import type { Context, CredentialFlags } from "./context.ts";
import { readCredentials } from "./secrets.ts";

/** The b33 of an address or file. Only a name or a hash needs the book, and brings its secret. */
function siteOf(context: Context, given: string): { b33: B33; secret?: string | null } {
  const input = readArgument(given);
  if (typeof input !== "string") {
    return { b33: destinationB33(readAddressFile(input, [], 0).destination) };
  }
  const query = parseQuery(input);
  if (query.kind === "b33") return { b33: checkOnCurve(query.b33) };
  if (query.kind === "destination") return { b33: destinationB33(query.destination) };

  using book = AddressBook.open(context.bookPath);
  const { matches } = book.lookup(input);
  const match = matches.find((one) => one.b33) ?? matches.find((one) => one.destination);
  if (!match) throw refused("not_found", `the book has no key for ${quote(input.trim())}`);
  const b33 = match.b33
    ? decodeB33(match.b33)
    : destinationB33(decodeDestination(decodeBase64(match.destination!)));
  return {
    b33,
    secret: book.encryptedSites().find((site) => plainB33(site.b33) === plainB33(b33))?.secret,
  };
}

export function b33(
  context: Context,
  [given]: string[],
  flags: { needsSecret?: boolean; needsKey?: boolean },
): void {
  const site = siteOf(context, given).b33;
  const { needsSecret = site.needsSecret, needsKey = site.needsKey } = flags;
  const address = encodeB33(checkOnCurve({ ...site, needsSecret, needsKey }));
  context.out.result({ b33: address, needsSecret, needsKey }, address);
}

export function blind(
  context: Context,
  [given]: string[],
  flags: CredentialFlags & { date?: string },
): void {
  const { out } = context;
  const time = flags.date ? parseTime(flags.date) : Date.now();
  const site = siteOf(context, given);
  const secret = checkSecret(readCredentials(flags).secret ?? site.secret ?? "");
  if (site.b33.needsSecret && !secret) {
    out.warn("this site needs a secret, so these keys are not its own");
  }
  const keys = blindKey(site.b33, time, secret);
  const [blindedKey, storeHash, routingKey] = [keys.blindedKey, keys.storeHash, keys.routingKey]
    .map((key) => key.toHex());
  const date = isoTime(time).slice(0, 10);
  out.result(
    { date, blindedKey, storeHash, routingKey },
    () =>
      out.table([["date", date], ["blinded key", blindedKey], ["store hash", storeHash], [
        "routing key",
        routingKey,
      ]]),
  );
}

export function keygen({ out }: Context, [path]: string[], flags: { type?: string }): void {
  const file = generateKeyFile(flags.type === "red25519" || flags.type === "11" ? 11 : 7);
  createFile(path, 0o600, (write) => write(encodeKeyFile(file)));
  const { destination } = file;
  const [b32, b33] = [destinationB32(destination), plainB33Of(destination)!];
  const result = {
    file: path,
    b32,
    b33,
    sigType: destination.sigType,
    destination: encodeBase64(destination.bytes),
  };
  out.result(result, () => out.table([["key file", path], ["b32", b32], ["b33", b33]]));
  out.hint("Whoever has this file can be the site: keep it private, and keep a copy.");
}

interface RegisterFlags {
  readonly key: string;
  readonly action?: Action;
  readonly oldName?: string;
  readonly oldKey?: string;
  readonly date?: string;
  readonly expires?: string;
  readonly field?: string[];
}

export function register({ out }: Context, [name]: string[], flags: RegisterFlags): void {
  const fields = (flags.field ?? []).map((text) => {
    const at = text.indexOf("=");
    if (at < 1) throw badInput("bad_usage", `${quote(text)} is not KEY=VALUE`);
    return [text.slice(0, at), text.slice(at + 1)];
  });
  const line = signFeedLine({
    name,
    action: flags.action,
    key: readKeyFile(readSmallFile(flags.key)),
    oldName: flags.oldName,
    oldKey: flags.oldKey ? readKeyFile(readSmallFile(flags.oldKey)) : undefined,
    date: flags.date ? parseTime(flags.date) : Date.now(),
    expires: flags.expires ? parseTime(flags.expires) : undefined,
    fields: Object.fromEntries(fields),
  });
  // As it is: a changed character would break the signature, and none is a control character.
  out.result({ line }, () => out.raw(`${line}\n`));
}
