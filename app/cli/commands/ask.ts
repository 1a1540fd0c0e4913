/** `ask`. */
import type { AddressBook } from "../../../db/mod.ts";
import { serviceName } from "../../../lib/address/registries.ts";
import { someOf } from "../../../lib/encoding/text.ts";
import { attempt, I2pError, refused } from "../../../lib/errors.ts";
import { forCommand } from "../../advice.ts";
import {
  askableName,
  type AskResult,
  askServices,
  candidatesOf,
  privateNamesNear,
  type ServiceAnswer,
  servicesOf,
} from "../../router/ask_services.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { DURATION, JUMP_SERVICE, LOGIN_FLAGS, PORT_FLAGS, PROXY } from "../flags.ts";
import { describeState } from "../print/lookup.ts";
import type { Output } from "../print/output.ts";
import { say } from "../print/wrap.ts";
import { choose } from "../prompt.ts";
import { routerSettings } from "../resolved_settings.ts";
import { settingsFor } from "../settings.ts";
import { printAdded, withRouterWarning } from "./edit.ts";

function describeAnswer({ result, b32, b33, error }: ServiceAnswer): string {
  if (error) return `failed: ${forCommand(error)}`;
  return result === "none" ? "does not know it" : b33 ?? b32!;
}

function printVerdict(out: Output, book: AddressBook, { name, answers }: AskResult): void {
  const candidates = candidatesOf(answers);
  out.line();
  if (answers.every(({ error }) => error)) return say(out, "No service has answered.");
  if (candidates.length === 0) return say(out, `No service has given an address for ${name}.`);
  say(
    out,
    candidates.length > 1
      ? "The services disagree. The site may have moved, or one of them may be wrong."
      : "One address was given. That is no proof: services copy each other's lists.",
  );
  for (const { address, services } of candidates) {
    const names = book.lookup(address).matches.flatMap((match) => match.names);
    out.line(address, "bold");
    out.table([
      ["from", services.map(serviceName).join(", ")],
      ["your book", names.length > 0 ? `has it as ${someOf(names)}` : "has no name for it"],
      ["state", describeState(book.probes.of(address))],
    ], { indent: "  " });
  }
}

const ask = command({
  usage: "ask <name>",
  summary: "ask the jump services for a name, and compare their answers",
  details: "Each service learns the name. They are notbob.i2p, reg.i2p and stats.i2p.",
  flags: {
    add: { help: "if the services agree, add the name to the local book" },
    jumpService: JUMP_SERVICE,
    proxy: PROXY,
    timeout: { ...DURATION, help: "how long each service may take (default 90s)" },
    ...PORT_FLAGS,
    ...LOGIN_FLAGS,
  },
  examples: ["ask example.i2p", "ask example.i2p --add"],
  async run({ out, bookPath }, [given], flags) {
    const router = routerSettings(bookPath, flags);
    const { jumpService } = { ...settingsFor(bookPath), ...flags };
    using book = openBook({ out, bookPath });
    const [name, services] = [askableName(book, given), servicesOf(jumpService)];
    const width = Math.max(...services.map((service) => serviceName(service).length));
    const [near] = privateNamesNear(book, name, 1);
    if (near) {
      out.warn(`${name} is nearly your private name ${near}`);
      const canAsk = Deno.stdin.isTerminal() && !out.json;
      if (canAsk && choose("Tell it to the services?", ["no", "yes"]) === "no") {
        throw refused("not_asked", "no service was asked");
      }
    }
    say(out, `Asking for ${name}. Each service learns it, and may take a minute.`);
    const result = await askServices(book, name, {
      ...router,
      // Only the flag counts here: the saved `timeout` setting is meant for the router's lookups.
      timeout: flags.timeout,
      services,
      onAnswer: (answer) =>
        say(out, describeAnswer(answer), `${serviceName(answer.service).padEnd(width)}  `),
    });
    if (!out.json) printVerdict(out, book, result);
    const [first, second] = candidatesOf(result.answers);
    if (!result.agreed) out.raise({ kind: "refused" });
    if (!result.agreed || !flags.add) {
      out.result(result, () => {});
      if (second) out.hint("`i2pbook probe ADDRESS` checks whether a site is up.");
      if (first) out.hint(`\`i2pbook add ${name} ADDRESS\` adds the name.`);
      return;
    }
    const { address, source } = first.toAdd;
    const stored = attempt(() =>
      book.add(name, address, { book: "local", keepPrivate: true, source })
    );
    if (stored instanceof I2pError) {
      // `ask` has no --replace, which the error's own advice would name.
      out.fail(new I2pError(stored.kind, stored.code, stored.message), result);
      return out.hint(`\`i2pbook add ${name} ADDRESS --replace\` changes that.`);
    }
    const added = await withRouterWarning(bookPath, stored);
    out.result({ ...result, added }, () => printAdded(out, added));
  },
});

export default [ask];
