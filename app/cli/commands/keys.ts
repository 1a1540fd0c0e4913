/** `b33`, `blind`, `keygen` and `register`. */
import { basename, extname } from "node:path";
import { agreesWith, shortAddress } from "../../../db/mod.ts";
import { destinationB32, encodeB32 } from "../../../lib/address/b32.ts";
import {
  type B33,
  checkOnCurve,
  decodeB33,
  destinationB33,
  encodeB33,
  plainB33Of,
} from "../../../lib/address/b33.ts";
import { generateClientKey } from "../../../lib/address/client_key.ts";
import { checkSecret, type ClientAuth } from "../../../lib/address/credentials.ts";
import { readPasted, readPastedName, splitPasted } from "../../../lib/address/pasted.ts";
import { siteOfDestination } from "../../../lib/address/site.ts";
import { blind as blindKey } from "../../../lib/crypto/blinding.ts";
import { decodeBase64, encodeBase64 } from "../../../lib/encoding/base64.ts";
import { utf8 } from "../../../lib/encoding/bytes.ts";
import { attempt, badInput, quote, refused } from "../../../lib/errors.ts";
import { ACTIONS, type FeedLine, parseFeedLine } from "../../../lib/formats/feed_line.ts";
import { chooseEntry } from "../../../lib/formats/pasted_entries.ts";
import { signFeedLine } from "../../../lib/formats/registration.ts";
import { readAddressFile, readKeyFile } from "../../../lib/structures/address_file.ts";
import { decodeDestination } from "../../../lib/structures/destination.ts";
import { encodeKeyFile, generateKeyFile } from "../../../lib/structures/key_file.ts";
import { isoTime } from "../../../lib/time.ts";
import { readArgument } from "../../files/argument.ts";
import { readSmallFile } from "../../files/input.ts";
import { createFile } from "../../files/output.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { SECRET_FLAGS, TIME } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { readCredentials } from "../secrets.ts";

/**
 * The b33 of an address or a file. A name or a hash is looked up in the book, which also gives the
 * site's secret.
 */
async function b33Of(
  context: Context,
  given: string,
): Promise<{ b33: B33; secret?: string | null }> {
  const input = await readArgument(given);
  if (typeof input !== "string") {
    return { b33: destinationB33(readAddressFile(input, [], 0).destination) };
  }
  const pasted = splitPasted(input).length === 1 ? readPasted(input) : null;
  // For a jump link or a hosts.txt line, the address in it counts, and not its name.
  const query = pasted && !pasted.carried ? pasted.query : chooseEntry(input, null).address;
  if (query.kind === "b33") return { b33: checkOnCurve(query.b33) };
  if (query.kind === "destination") return { b33: destinationB33(query.destination) };

  using book = openBook(context);
  const { matches } = book.lookup(query.kind === "b32" ? encodeB32(query.hash) : input);
  const match = matches.find((one) => one.b33) ?? matches.find((one) => one.destination);
  if (!match) throw refused("not_found", `the book has no key for ${quote(input.trim())}`);
  const b33 = match.b33
    ? decodeB33(match.b33)
    : destinationB33(decodeDestination(decodeBase64(match.destination!)));
  return { b33, secret: book.encryptedSite(b33)?.secret };
}

const b33 = command({
  usage: "b33 <address>",
  summary: "print the b33 of a destination, key file or name",
  flags: {
    needsSecret: { help: "mark it as needing a secret" },
    needsKey: { help: "mark it as needing a client key" },
  },
  examples: ["b33 site-keys.dat --needs-key"],
  async run(context, [given], flags) {
    const site = (await b33Of(context, given)).b33;
    const { needsSecret = site.needsSecret, needsKey = site.needsKey } = flags;
    const address = encodeB33(checkOnCurve({ ...site, needsSecret, needsKey }));
    context.out.result({ b33: address, needsSecret, needsKey }, address);
  },
});

const blind = command({
  usage: "blind <address>",
  summary: "print a day's blinded key, store hash and routing key",
  flags: {
    date: { ...TIME, takes: "YYYY-MM-DD", help: "the day in UTC (default today)" },
    ...SECRET_FLAGS,
  },
  examples: ["blind B33 --date 2025-06-01"],
  async run(context, [given], flags) {
    const { out } = context;
    const time = flags.date ?? Date.now();
    const site = await b33Of(context, given);
    const secret = checkSecret(readCredentials(flags, out).secret ?? site.secret ?? "");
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
  },
});

function keygenClient(out: Output, path: string, auth: ClientAuth): void {
  const { clientKey, ...forOwner } = generateClientKey(auth, basename(path, extname(path)));
  createFile(path, 0o600, (write) => write(utf8(`${clientKey}\n`)));
  out.result({ file: path, ...forOwner }, () => {
    out.line("The site's owner adds, to its section of i2pd's tunnels.conf:", "bold");
    for (const line of forOwner.i2pd) out.line(`  ${line}`);
    out.line("or to its file in Java I2P's i2ptunnel.config.d:", "bold");
    for (const line of forOwner.java) out.line(`  ${line}`);
  });
  out.hint("Each of a site's clients needs a number of its own in the place of that 0.");
  out.hint("The last Java line is only for a tunnel that has no leaseSetPrivKey yet.");
  out.hint(`Then: i2pbook add NAME B33 --client-key-file ${path} --auth ${auth}`);
  const opening = auth === "psk" ? "these lines hold keys" : "the last Java line holds a key";
  out.warn(`${opening} to the site: send the lines in private`);
}

const keygen = command({
  usage: "keygen <path>",
  summary: "make a new destination's key file, or a client key",
  flags: {
    type: {
      takes: "name",
      help: "the signature type (default ed25519)",
      choices: ["ed25519", "red25519", "7", "11"],
    },
    client: {
      takes: "kind",
      help: "make a key for a client of an encrypted site",
      choices: ["dh", "psk"],
    },
  },
  examples: ["keygen site-keys.dat", "keygen club.key --client dh"],
  run({ out }, [path], flags) {
    if (flags.client && flags.type) throw badInput("bad_usage", "a client key has no --type");
    if (flags.client) return keygenClient(out, path, flags.client);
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
  },
});

/**
 * Warns if the book has the name for another site: a registry keeps a name for its first holder.
 */
function warnIfTaken({ out, bookPath }: Context, line: FeedLine): void {
  if (line.name === null) return;
  using book = openBook({ out, bookPath });
  const own = [line.destination, line.oldDestination ?? line.destination].map(siteOfDestination);
  const books = Map.groupBy(book.entries([line.name]), (entry) => entry.book).values();
  const [other] = books.find((entries) => !own.some((site) => agreesWith(entries, site))) ?? [];
  if (!other) return;
  out.warn(
    `your ${other.book} book has ${line.name} for another site, ${shortAddress(other)}. ` +
      "If a registry has it too, it will refuse this line",
  );
}

const REGISTRIES = ["http://reg.i2p/add", "http://stats.i2p/i2p/addkey.html"];

const register = command({
  usage: "register <name>",
  summary: "print the signed line that a registry asks for",
  flags: {
    key: { takes: "path", help: "the site's key file", required: true },
    action: { takes: "name", help: "what the line says (default add)", choices: ACTIONS },
    oldName: { takes: "name", help: "for changename and addname; for addsubdomain, the parent" },
    oldKey: { takes: "path", help: "for changedest and adddest; for addsubdomain, the parent's" },
    date: { ...TIME, help: "the line's date (default now)" },
    expires: { ...TIME, help: "when the line lapses" },
    field: { takes: "key=value", help: "a further key, such as description", repeats: true },
  },
  examples: [
    "register example.i2p --key site-keys.dat",
    "register example.i2p --action changedest --key new.dat --old-key old.dat",
  ],
  run(context, [name], flags) {
    const { out } = context;
    const fields = (flags.field ?? []).map((text) => {
      const at = text.indexOf("=");
      if (at < 1) throw badInput("bad_usage", `${quote(text)} is not KEY=VALUE`);
      return [text.slice(0, at), text.slice(at + 1)];
    });
    const line = signFeedLine({
      name: readPastedName(name),
      action: flags.action,
      key: readKeyFile(readSmallFile(flags.key)),
      oldName: flags.oldName && readPastedName(flags.oldName),
      oldKey: flags.oldKey ? readKeyFile(readSmallFile(flags.oldKey)) : undefined,
      date: flags.date ?? Date.now(),
      expires: flags.expires,
      fields: Object.fromEntries(fields),
    });
    // Printed unescaped, as any change would break the signature. The line has no control
    // character.
    out.result({ line }, () => out.raw(`${line}\n`));
    // The warning is optional: the signed line is good even if the book is missing or unreadable.
    attempt(() => warnIfTaken(context, parseFeedLine(line)));
    out.hint("Submit this line, with your site running, to a registry:");
    for (const url of REGISTRIES) out.hint(`  ${url}`);
  },
});

export default [b33, blind, keygen, register];
