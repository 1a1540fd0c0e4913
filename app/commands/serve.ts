import { AddressBook } from "../../db/address_book.ts";
import { describeFeedResult } from "../../db/lists/update.ts";
import { badInput, failed, messageOf } from "../../lib/errors.ts";
import { parseDuration } from "../../lib/time.ts";
import type { Output } from "../output.ts";
import { credentialOffers } from "../proxy/credentials.ts";
import { startProxy } from "../proxy/proxy.ts";
import { DEFAULT_PROXY, parseEndpoint } from "../router/endpoint.ts";
import { updateFeeds, type UpdateFeedsOptions } from "../router/update_feeds.ts";
import { Access, isLoopbackHost, randomToken } from "../server/access.ts";
import { createHandler, type Handler } from "../server/handler.ts";
import { parseCount } from "./browse.ts";
import type { Context, RouterFlags } from "./context.ts";
import { routerOptions } from "./router_flags.ts";

interface ServeFlags extends RouterFlags {
  readonly port?: string;
  readonly host?: string;
  readonly public?: boolean;
  readonly open?: boolean;
  readonly updateEvery?: string;
  readonly rateLimit?: string;
  readonly log?: boolean;
  readonly proxy?: string;
  readonly proxyPort?: string;
}

/** The server has one thread, so an edit does not wait long for another program's. */
const BUSY_TIMEOUT = 10_000;
/** How long requests under way may take to end, once the server is told to stop. */
const GRACE = 3000;

function parsePort(text: string, flag: string): number {
  const port = parseCount(text, flag);
  if (port > 65535) throw badInput("bad_usage", "a port is 0 to 65535");
  return port;
}

function listen(hostname: string, port: number, handler: Handler): Deno.HttpServer<Deno.NetAddr> {
  try {
    // The runtime's own report of a request that it cannot parse would log the query.
    const onError = () => new Response("bad request\n", { status: 400 });
    return Deno.serve({ hostname, port, onListen: () => {}, onError }, handler);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw failed(
      "listen_failed",
      `cannot listen on ${hostname}:${port}: ${messageOf(error)}. See --port and --host`,
    );
  }
}

function openBrowser(out: Output, url: string): void {
  const openers: Record<string, string[]> = {
    darwin: ["open"],
    windows: ["rundll32", "url.dll,FileProtocolHandler"],
  };
  const [command, ...args] = openers[Deno.build.os] ?? ["xdg-open"];
  try {
    new Deno.Command(command, {
      args: [...args, url],
      stdin: "null",
      stdout: "null",
      stderr: "null",
    }).spawn().unref();
  } catch (error) {
    out.warn(`the browser could not be opened with ${command}: ${messageOf(error)}`);
  }
}

/** The wait varies by a tenth, so that the times of the fetches do not mark this user. */
async function keepFresh(
  out: Output,
  book: AddressBook,
  every: number,
  options: UpdateFeedsOptions,
): Promise<never> {
  while (true) {
    try {
      for (const feed of await updateFeeds(book, options)) {
        out.note(`${feed.url}: ${describeFeedResult(feed)}`);
      }
    } catch (error) {
      out.warn(`the update failed: ${messageOf(error)}`);
    }
    await new Promise((resolve) => setTimeout(resolve, every * (1 - Math.random() / 10)));
  }
}

export async function serve(
  { out, bookPath }: Context,
  _: string[],
  flags: ServeFlags,
): Promise<void> {
  const { host = "127.0.0.1", sam, i2cp, proxy } = flags;
  const port = parsePort(flags.port ?? "7690", "--port");
  const proxyPort = flags.proxyPort === undefined
    ? null
    : parsePort(flags.proxyPort, "--proxy-port");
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
  const every = flags.updateEvery ? parseDuration(flags.updateEvery) : null;
  for (const endpoint of [sam, i2cp, proxy]) if (endpoint) parseEndpoint(endpoint);
  const router = routerOptions(flags);
  const given = flags.public ? undefined : Deno.env.get("I2PBOOK_TOKEN")?.trim();
  const token = flags.public ? null : given || randomToken();
  const access = token === null ? null : new Access(token);

  using book = AddressBook.open(bookPath, { busyTimeout: BUSY_TIMEOUT });
  const handle = createHandler(book, {
    access,
    rateLimit: parseCount(flags.rateLimit ?? (flags.public ? "120" : "0"), "--rate-limit"),
    router,
    proxy,
    resolvesNames: proxyPort !== null,
    onFault: (message) => out.warn(message),
  });
  const logged: Handler = async (request, peer) => {
    const response = await handle(request, peer);
    out.note(
      `${response.status} ${request.method} ${
        request.url.replace(/(?<=[?&]token=)[^&]*/g, "…").slice(0, 300)
      }`,
    );
    return response;
  };
  const stopped = Promise.withResolvers<void>();
  for (
    const signal of Deno.build.os === "windows"
      ? ["SIGINT"] as const
      : ["SIGINT", "SIGTERM"] as const
  ) {
    Deno.addSignalListener(signal, stopped.resolve);
  }
  const server = listen(host.replace(/[[\]]/g, ""), port, flags.log ? logged : handle);

  const bound = server.addr.hostname;
  const shown = ["0.0.0.0", "::"].includes(bound)
    ? "127.0.0.1"
    : bound.includes(":")
    ? `[${bound}]`
    : bound;
  const url = `http://${shown}:${server.addr.port}`;
  using browserProxy = proxyPort === null ? null : startProxy({
    book,
    port: proxyPort,
    router: routersProxy,
    pageUrl: url,
    prepare: i2cp ? credentialOffers(book, router) : undefined,
  });
  const printed = token && !given ? { token, signIn: `${url}/?token=${token}` } : null;
  out.result({ url, ...printed, proxy: browserProxy?.address }, () => {
    out.line(`Serving ${flags.public ? "the public names" : "the book"} at ${url}`);
    if (printed) out.line(`Sign in to edit it: ${printed.signIn}`);
    if (!browserProxy) return;
    out.line(
      `Set your browser's HTTP proxy to ${browserProxy.address}, and the book's names open.`,
    );
    out.line(`Every request goes on to the router's proxy at ${routersProxy.text}.`);
  });
  out.flush();
  if (access && (shown !== bound && !bound.includes(":") || !isLoopbackHost(shown))) {
    out.warn("only requests addressed to localhost are answered: --public answers to any name");
  }
  if (flags.open) openBrowser(out, access ? `${url}/?token=${access.issueTicket()}` : url);
  if (every) keepFresh(out, book, every, { proxy, login: router.login });

  await stopped.promise;
  await Promise.race([server.shutdown(), new Promise((resolve) => setTimeout(resolve, GRACE))]);
}
