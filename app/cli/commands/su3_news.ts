/** `su3 news`. */
import { chunksOf } from "../../../lib/encoding/chunks.ts";
import { refused } from "../../../lib/errors.ts";
import { LIMITS } from "../../../lib/limits.ts";
import { shortTime } from "../../../lib/time.ts";
import { type News, readNews } from "../../../lib/updates/news.ts";
import { isSu3 } from "../../../lib/updates/su3_header.ts";
import { readUnsignedNews } from "../../../lib/updates/unsigned_news.ts";
import { openInput } from "../../files/input.ts";
import { saveRevocation } from "../../files/trust_folder.ts";
import { command } from "../command.ts";
import { AT, CERTS } from "../flags.ts";
import { printDetails } from "../print/details.ts";
import type { Output } from "../print/output.ts";
import { updateOptions } from "../trust.ts";

function printNews(out: Output, news: News): void {
  const heading = (text: string): void => {
    out.line();
    out.line(text, "bold");
  };
  out.line(news.title ?? "News", "bold");
  printDetails(out, { signer: news.signer, updated: news.updated && shortTime(news.updated) });
  for (const { version, ...rest } of news.releases) {
    heading(`Release ${version}`);
    printDetails(out, rest);
  }
  for (const { title, updated, author, link, text } of news.entries) {
    heading(title ?? "(no title)");
    out.line([updated && shortTime(updated), author, link].filter(Boolean).join("  "), "dim");
    for (const line of text.split("\n")) out.line(line);
  }
  for (const { id, issuer, serials } of news.revocations) {
    heading(`Revocation by ${id ?? issuer}${news.signer === null ? ", not verified" : ""}`);
    printDetails(out, { issuer, serials });
  }
  if (!news.blocklist) return;
  const { signer, updated, block, unblock, verified } = news.blocklist;
  heading(verified ? "Blocklist" : "Blocklist, which is not verified and is not shown");
  if (verified) printDetails(out, { signer, updated, block, unblock });
}

export const news = command({
  usage: "news <file>",
  summary: "verify and print a news file, or print an unsigned one",
  flags: {
    certs: CERTS,
    saveRevocations: { help: "save its revocations in the certificates folder" },
    at: AT,
  },
  examples: ["su3 news news.su3 --certs certificates"],
  run({ out }, [path], flags) {
    using file = openInput(path, 2 * LIMITS.xmlBytes);
    let result;
    if (isSu3(file.read(0, 8))) {
      const { trust, at } = updateOptions(flags);
      result = readNews(chunksOf(file), { trust: trust!, at });
    } else {
      if (flags.certs) {
        throw refused("not_signed", `${path} is not signed: read it without --certs`);
      }
      result = readUnsignedNews(file.read(0, file.size));
      if (flags.saveRevocations && result.revocations.length > 0) {
        throw refused("not_signed", `${path} is not signed, so its revocations are not saved`);
      }
    }
    const saved = flags.saveRevocations
      ? result.revocations.map((one) => saveRevocation(flags.certs!, one))
      : [];
    out.result(
      { valid: result.signer === null ? null : true, ...result, saved },
      () => printNews(out, result),
    );
    for (const warning of result.warnings) out.warn(warning);
    if (result.blocklist?.error) out.warn(result.blocklist.error);
    for (const one of saved) out.hint(`Saved ${one}`);
    if (result.signer !== null && result.revocations.length > saved.length) {
      out.hint("--save-revocations makes the revocations take effect.");
    }
  },
});
