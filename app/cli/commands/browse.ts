/** `browse` and `open`. */
import { isI2pUrl } from "../../../lib/address/feed_url.ts";
import { parseHostName } from "../../../lib/address/host_name.ts";
import { attempt, badInput, failed, I2pError, quote, refused } from "../../../lib/errors.ts";
import { FIREFOX_ENVIRONMENT } from "../../../lib/formats/firefox_profile.ts";
import { qrText } from "../../qr.ts";
import { isLoopbackHost } from "../../router/endpoint.ts";
import {
  findFirefox,
  type Firefox,
  firefoxCommand,
  hasProfile,
  prepareProfile,
} from "../../system/firefox.ts";
import { openBrowser, startBrowser } from "../../system/open_browser.ts";
import { shellWord } from "../../system/own_command.ts";
import { findServers, signInLink } from "../../system/running.ts";
import type { ServerInfo } from "../../system/server_file.ts";
import { command } from "../command.ts";
import { FIREFOX } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { printQr } from "../print/qr.ts";
import { settingsFor } from "../settings.ts";
import { ensureServer } from "./running.ts";

/** Adds http:// where it is missing, or Firefox might take the name for a search or a flag. */
function urlToOpen(given: string): string {
  const hasScheme = /^https?:\/\//i.test(given);
  const url = URL.parse(hasScheme ? given : `http://${given}`);
  if (!url) throw badInput("bad_url", `${quote(given)} is neither a name nor a URL`);
  // Throws for a bare word that is no I2P name. For "forum", the error suggests forum.i2p.
  if (!hasScheme && !isI2pUrl(url) && !isLoopbackHost(url.host)) parseHostName(given);
  return url.href;
}

async function linkTo(server: ServerInfo): Promise<string> {
  const url = await signInLink(server, "ticket");
  if (url) return url;
  throw failed("server_silent", `the server at ${server.url} does not answer`);
}

function noProxy(): I2pError {
  return refused("no_proxy", "the server has no proxy for a browser: run `i2pbook setup`");
}

/** Updates our Firefox profile, and gives the command line that opens the URL in it. */
function commandFor(out: Output, firefox: Firefox, server: ServerInfo, url: string): string[] {
  if (!server.proxy) throw noProxy();
  if (prepareProfile(firefox, server.proxy, server.pageUrl ?? server.url)) {
    out.warn("a port has changed. If that Firefox is open, close it and run this again");
  }
  return firefoxCommand(firefox, url);
}

async function startFirefox(words: readonly string[]): Promise<string | null> {
  const fault = await startBrowser(words, FIREFOX_ENVIRONMENT);
  return fault && `Firefox could not be started: ${fault}`;
}

const browse = command({
  usage: "browse [name-or-url]",
  summary: "start a Firefox that is set up for I2P",
  details: "It opens the site, or else the book's page, signed in. It has a profile of its own, " +
    "and starts the server if none runs. It is no Tor Browser.",
  flags: {
    print: { help: "print the command and the profile's folder, and start no browser" },
    firefox: FIREFOX,
  },
  examples: ["browse", "browse example.i2p"],
  async run({ out, bookPath }, [given], flags) {
    const site = given === undefined ? null : urlToOpen(given);
    const settings = { ...settingsFor(bookPath), ...flags };
    const firefox = findFirefox(bookPath, settings.firefox);
    const runs = (await findServers(bookPath)).servers.length > 0;
    if (!runs && settings.proxyPort === undefined) throw noProxy();
    const server = await ensureServer(bookPath);
    const words = commandFor(out, firefox, server, site ?? await linkTo(server));
    const { profile } = firefox;
    if (flags.print) {
      out.result({ command: words, profile }, words.map(shellWord).join(" "));
      return out.hint(`Its profile is ${profile}`);
    }
    const fault = await startFirefox(words);
    if (fault) throw failed("no_firefox", `${fault}. \`i2pbook browse --print\` gives its command`);
    const url = site ?? server.pageUrl ?? server.url;
    out.result({ url, profile }, `Opening ${url} in Firefox`);
  },
});

const open = command({
  usage: "open",
  summary: "open the page in the browser, signed in",
  details: "That is the Firefox of `browse`, once you have run that, and else your usual one. If " +
    "no server runs, it starts one in the background.",
  flags: {
    print: { help: "print a link for one use, and open nothing" },
    qr: { help: "the same, and as a QR code, for a phone" },
  },
  examples: ["open", "open --print"],
  async run({ out, bookPath }, _, { print, qr }) {
    const server = await ensureServer(bookPath);
    const url = await linkTo(server);
    if (qr && !out.json) printQr(out, qrText(url));
    if (print || qr) return out.result({ url }, url);
    const firefox = attempt(() => findFirefox(bookPath, settingsFor(bookPath).firefox));
    const fault = !(firefox instanceof I2pError) && hasProfile(firefox) && server.proxy
      ? await startFirefox(commandFor(out, firefox, server, url))
      : await openBrowser(url);
    const page = server.pageUrl ?? server.url;
    if (!fault) return out.result({ url: page }, `Opening ${page}`);
    out.warn(`${fault}. Open this link yourself`);
    out.result({ url }, url);
  },
});

export default [browse, open];
