/** `jump`. */
import { cautionsOf, shortAddress } from "../../../db/mod.ts";
import { makeJumpLink } from "../../../lib/address/jump_link.ts";
import { readPastedName, unwrap } from "../../../lib/address/pasted.ts";
import { attempt, badInput, I2pError } from "../../../lib/errors.ts";
import { qrText } from "../../qr.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Output } from "../print/output.ts";
import { printQr } from "../print/qr.ts";

/**
 * Prints the link and then its QR code, so that the long link does not push the code off the
 * screen.
 */
function showOnTerminal(out: Output, columns: number, url: string, shortUrl: string): void {
  const codes = [url, shortUrl].map((link) => qrText(link).split("\n"));
  const lines = codes.find(([first]) => first.length <= columns);
  out.line(url);
  if (!lines) {
    throw badInput("too_narrow", `the QR code needs a terminal of ${codes[1][0].length} columns`);
  }
  if (lines !== codes[0]) out.hint("To fit here, the code's link has the site's b32:");
  printQr(out, lines.join("\n"));
}

const jump = command({
  usage: "jump <name-or-url>",
  summary: "print the link that teaches a router's proxy the name",
  flags: { qr: { help: "print it as a QR code too" } },
  examples: ["jump example.i2p", "jump 'http://example.i2p/wiki?page=2' --qr"],
  run(context, [given], flags) {
    const { out } = context;
    using book = openBook(context);
    const url = attempt(() => book.jump(given));
    if (url instanceof I2pError) {
      out.fail(url);
      if (url.code === "not_found" && !context.hintIfEmpty(book)) {
        context.hintNear(book, readPastedName(given));
      }
      return;
    }
    const name = readPastedName(given);
    const answer = book.lookup(given);
    const { matches: [match], answeredAs } = answer;
    const qr = flags.qr ? qrText(url) : undefined;
    out.result({ url, qr, answeredAs }, () => {
      if (qr && out.columns) {
        return showOnTerminal(
          out,
          out.columns,
          url,
          makeJumpLink(unwrap(given), shortAddress(match)),
        );
      }
      if (qr) out.raw(`${qr}\n`);
      out.line(url);
    });
    for (const caution of cautionsOf(answer)) out.warn(caution);
    if (book.entries([answeredAs ?? name])[0].book === "private") {
      out.warn(`${name} is private, and a router that opens this link keeps the name for good`);
    }
    if (match.hasSecret || match.hasClientKey) {
      out.hint(`The link holds no secret or key. For Java I2P: i2pbook authorize ${name}`);
    }
  },
});

export default [jump];
