import { AddressBook, IN_MEMORY } from "../../../db/mod.ts";
import { attempt, badInput, failed, I2pError, messageOf } from "../../../lib/errors.ts";
import { forCommand } from "../../advice.ts";
import { serveProxy } from "../../proxy/service.ts";
import { DEFAULT_PROXY, isLoopbackHost, parseEndpoint } from "../../router/endpoint.ts";
import { Access, randomToken } from "../../server/access.ts";
import type { Service } from "../../server/context.ts";
import { createHandler, type Handler } from "../../server/handler.ts";
import { probing, repeat, type Run, updating } from "../../server/jobs/schedule.ts";
import { threadsFor } from "../../server/jobs/threads.ts";
import { listen } from "../../server/listen.ts";
import { within } from "../../waiting.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import { COUNT, DURATION, LOGIN_FLAGS, parseCount, PROXY, ROUTER_FLAGS } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { routerOptions } from "../secrets.ts";
import { onStopSignal } from "../signals.ts";

/** A reader waits for no writer, but for the instant in which SQLite recovers its log. */
const BUSY_TIMEOUT = 1000;
/** How long requests under way may take to end, once the server is told to stop. */
const GRACE = 3000;
/** How often it looks whether a newer i2pbook has upgraded the book. */
const WATCH_INTERVAL = 1000;

function parsePort(text: string, flag: string): number {
  const port = parseCount(text, flag);
  if (port > 65535) throw badInput("bad_usage", "a port is 0 to 65535");
  return port;
}

function openBrowser(out: Output, url: string): void {
  const openers: Record<string, string[]> = {
    darwin: ["open"],
    windows: ["rundll32", "url.dll,FileProtocolHandler"],
  };
  const [opener, ...args] = openers[Deno.build.os] ?? ["xdg-open"];
  try {
    new Deno.Command(opener, {
      args: [...args, url],
      // The installed command sets this for itself. It would slow a browser down.
      env: { MALLOC_ARENA_MAX: "0" },
      stdin: "null",
      stdout: "null",
      stderr: "null",
    }).spawn().unref();
  } catch (error) {
    out.warn(`the browser could not be opened with ${opener}: ${messageOf(error)}`);
  }
}

const serve = command({
  usage: "serve",
  summary: "serve the page, the API, jump links and hosts.txt",
  details: "The token that allows edits is I2PBOOK_TOKEN, or else a random one that is printed.",
  flags: {
    port: {
      takes: "number",
      parse: parsePort,
      help: "the port; 0 picks a free one (default 7690)",
    },
    host: { takes: "address", help: "the address to listen on (default 127.0.0.1)" },
    public: { help: "a jump service for others: read-only, with no token" },
    open: { help: "open the page in the browser, signed in" },
    updateEvery: { ...DURATION, help: "fetch the feeds at the start, and then this often" },
    rateLimit: {
      ...COUNT,
      help: "requests a minute for each visitor; 0 is off (default 120 with --public)",
    },
    log: { help: "print each request, with its query, to standard error" },
    proxy: PROXY,
    ...ROUTER_FLAGS,
    ...LOGIN_FLAGS,
    proxyPort: {
      takes: "number",
      parse: parsePort,
      help: "also be an HTTP and SOCKS proxy, so that names open",
    },
    probeEvery: { ...DURATION, help: "probe the public names at the start, and then this often" },
  },
  examples: ["serve --open --proxy-port 7691", "serve --public --update-every 12h"],
  async run({ out, bookPath }, _, flags) {
    const { host = "127.0.0.1", port = 7690, proxyPort = null, proxy, updateEvery, probeEvery } =
      flags;
    const routersProxy = parseEndpoint(proxy ?? DEFAULT_PROXY);
    if (proxyPort !== null && flags.public) {
      throw badInput(
        "bad_usage",
        "--proxy-port is for your own browser, and cannot go with --public",
      );
    }
    if (proxyPort === routersProxy.port && isLoopbackHost(routersProxy.text)) {
      throw badInput("bad_usage", "--proxy-port must differ from the port of the router's proxy");
    }
    const router = routerOptions(flags);
    const given = flags.public ? undefined : Deno.env.get("I2PBOOK_TOKEN")?.trim();
    const token = flags.public ? null : given || randomToken();
    const access = token === null ? null : new Access(token);

    const rateLimit = flags.rateLimit ?? (flags.public ? 120 : 0);

    // This waits as any command does, if the book is of an older format and is being upgraded.
    openBook({ out, bookPath }).close();
    const queryOnly = bookPath !== IN_MEMORY;
    using book = AddressBook.open(bookPath, { busyTimeout: BUSY_TIMEOUT, queryOnly });
    const onFault = (message: string): void => out.warn(message);
    const service: Service = {
      ...threadsFor(book, { router, proxy }),
      access,
      router,
      proxy,
      resolvesNames: proxyPort !== null,
      onFault,
    };
    const handle = createHandler(book, service, rateLimit);
    const logged: Handler = async (request, peer) => {
      const response = await handle(request, peer);
      out.note(
        `${response.status} ${request.method} ${
          request.url.replace(/(?<=[?&]token=)[^&]*/g, "…").slice(0, 300)
        }`,
      );
      return response;
    };
    const stopped = Promise.withResolvers<I2pError | null>();
    onStopSignal(() => stopped.resolve(null));
    const server = listen(
      { hostname: host.replace(/[[\]]/g, ""), port },
      flags.log ? logged : handle,
      onFault,
    );

    const bound = server.address.hostname;
    const shown = ["0.0.0.0", "::"].includes(bound)
      ? "127.0.0.1"
      : bound.includes(":")
      ? `[${bound}]`
      : bound;
    const url = `http://${shown}:${server.address.port}`;
    using browserProxy = proxyPort === null ? null : serveProxy({
      book,
      port: proxyPort,
      proxy: routersProxy,
      access: router,
      pageUrl: url,
      warn: onFault,
    });
    const printed = token && !given ? { token, signIn: `${url}/?token=${token}` } : null;
    out.result({ url, ...printed, proxy: browserProxy?.address }, () => {
      out.line(`Serving ${flags.public ? "the public names" : "the book"} at ${url}`);
      if (printed) out.line(`Sign in to edit it: ${printed.signIn}`);
      if (!browserProxy) return;
      out.line(
        `Set your browser's HTTP proxy to ${browserProxy.address}, and the book's names open.`,
      );
      out.line("Other programs can use the same address as a SOCKS proxy.");
      out.line(`Every request goes on to the router's proxy at ${routersProxy.text}.`);
    });
    out.flush();
    if (access && (shown !== bound && !bound.includes(":") || !isLoopbackHost(shown))) {
      out.warn("only requests addressed to localhost are answered: --public answers to any name");
    }
    if (flags.open) openBrowser(out, access ? `${url}/?token=${access.issueTicket()}` : url);
    const tell = (message: string): void => out.note(message);
    const schedule = (what: string, every: number, run: Run) =>
      repeat(run, { every, onFailure: (message) => out.warn(`the ${what} failed: ${message}`) });
    if (updateEvery) service.updates = schedule("update", updateEvery, updating(service, tell));
    if (probeEvery) schedule("probe", probeEvery, probing(service, tell, service.updates));

    const watch = setInterval(() => {
      // Looking at the book also lets go of a file that has been replaced.
      const found = attempt(() => book.version);
      if (found instanceof I2pError && found.code === "newer_book") stopped.resolve(found);
    }, WATCH_INTERVAL);
    const cause = await stopped.promise;
    clearInterval(watch);
    await within(GRACE, server.stop());
    if (cause) throw failed(cause.code, `the server has stopped, as ${forCommand(cause)}`);
  },
});

export default [serve];
