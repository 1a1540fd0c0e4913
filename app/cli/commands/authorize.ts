import { authorize as giveToRouter } from "../../router/authorize.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { CREDENTIAL_FLAGS, DURATION, I2CP, LOGIN_FLAGS } from "../flags.ts";
import { routerSettings } from "../resolved_settings.ts";
import { readCredentials } from "../secrets.ts";

const authorize = command({
  usage: "authorize <name-or-b33>",
  summary: "give a Java router a site's secret and client key",
  details: "They take the place of any that the router has, and it keeps them for a year.\n" +
    "They are the book's, unless you give others.",
  flags: {
    i2cp: I2CP,
    timeout: { ...DURATION, help: "how long the router may take (default 90s)" },
    ...CREDENTIAL_FLAGS,
    ...LOGIN_FLAGS,
  },
  examples: ["authorize club.i2p"],
  async run({ out, bookPath }, [site], flags) {
    const options = {
      ...routerSettings(bookPath, flags),
      ...readCredentials(flags, out),
    };
    using book = openBook({ out, bookPath });
    const result = await giveToRouter(book, site, options);
    const what = [result.secret && "secret", result.clientKey && "client key"].filter(Boolean);
    out.result(
      result,
      `Gave the router the ${what.join(" and ")} of ${result.name ?? result.b33}.`,
    );
    for (const warning of result.warnings) out.warn(warning);
  },
});

export default [authorize];
