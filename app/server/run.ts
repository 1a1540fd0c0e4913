/** One run of the server, with its proxy and its schedules, from its start until it is stopped. */
import { unescape } from "node:querystring";
import { AddressBook, IN_MEMORY } from "../../db/mod.ts";
import { attempt, failed, I2pError } from "../../lib/errors.ts";
import { forCommand } from "../advice.ts";
import type { BrowserProxy } from "../proxy/proxy.ts";
import { type ProxyServiceOptions, serveProxy } from "../proxy/service.ts";
import type { ResolvedRouter } from "../router/addresses.ts";
import { servicesOf } from "../router/ask_services.ts";
import { isAnyAddress, parseEndpoint, reachableAt, withPort } from "../router/endpoint.ts";
import { KeptText } from "../system/beside_book.ts";
import { LAST_JOB_TIME } from "../system/running.ts";
import { keepServerFile, type ServerInfo } from "../system/server_file.ts";
import { within } from "../waiting.ts";
import { type Access, randomToken } from "./access.ts";
import type { Service } from "./context.ts";
import { controlHandler } from "./control.ts";
import { createHandler, type Handler } from "./handler.ts";
import { FullProbe } from "./jobs/full_probe.ts";
import { Inquiries } from "./jobs/inquiries.ts";
import { probing, repeat, updating } from "./jobs/schedule.ts";
import { threadsFor } from "./jobs/threads.ts";
import { listen } from "./listen.ts";

export interface RunOptions {
  readonly router: ResolvedRouter;
  readonly bookPath: string;
  readonly host: string;
  readonly port: number;
  /** Where browsers reach the page, if not at that host and port. */
  readonly pageUrl?: string;
  readonly proxyPort?: number;
  readonly proxyHost?: string;
  readonly proxyAllow?: readonly string[];
  readonly teachesRouter: boolean;
  readonly jumpServices?: readonly string[];
  /** Null for a public server. */
  readonly access: Access | null;
  readonly rateLimit: number;
  readonly updateEvery?: number;
  readonly probeEvery?: number;
  readonly logsRequests: boolean;
  readonly isUnattended: boolean;
  readonly tell: (message: string) => void;
  readonly warn: (message: string) => void;
  readonly onStart: (info: ServerInfo) => void;
  readonly signal: AbortSignal;
}

/**
 * How long the main thread waits for a lock, in ms. It only reads, and so waits for no writer, but
 * only for the instant in which SQLite recovers its log.
 */
const BUSY_TIMEOUT = 1000;
/** How long requests under way may take to end, once the server is told to stop. */
const GRACE = 3000;
/** If stopping waits longer than so many milliseconds for the threads, the user is told why. */
const NOTE_AFTER = 1000;
/** How often the server checks whether a newer i2pbook has upgraded the book, in ms. */
const WATCH_INTERVAL = 1000;

const SECRET_FIELDS = ["token", "secret", "clientKey"];

function logged(handle: Handler, tell: RunOptions["tell"]): Handler {
  return async (request, peer) => {
    const response = await handle(request, peer);
    const url = request.url.replace(
      /(?<=[?&])([^&=]*)=[^&]*/g,
      // The routes decode a field's name, so "%74oken" is the token too.
      (field, name) => SECRET_FIELDS.includes(unescape(name)) ? `${name}=…` : field,
    ).slice(0, 300);
    tell(`${response.status} ${request.method} ${url}`);
    return response;
  };
}

function startSchedules(service: Service, options: RunOptions): void {
  const { updateEvery, probeEvery, isUnattended, tell, warn } = options;
  if (updateEvery) {
    // A feed's URL may have a private name in it, which is not for a log on disk.
    service.updates = repeat(updating(service, isUnattended ? () => {} : tell), {
      every: updateEvery,
      onFailure: (cause) =>
        warn(`the update failed: ${isUnattended ? "see `i2pbook feeds`" : cause}`),
    });
  }
  if (!probeEvery) return;
  const onFailure = (cause: string): void => warn(`the probe failed: ${cause}`);
  repeat(probing(service, tell, service.updates), { every: probeEvery, onFailure });
}

/**
 * Starts the proxy, and notes in `service` where it is, and whether a browser has ever used it
 * there.
 */
function proxyFor(
  book: AddressBook,
  service: Service,
  options: Omit<ProxyServiceOptions, "book" | "router" | "warn">,
): BrowserProxy {
  const seenAt = new KeptText(book.path, "browser");
  const listening = serveProxy({
    ...options,
    book,
    router: service.router,
    warn: service.onFault,
    onBrowser(): void {
      if (!browser.hasCome) seenAt.write(browser.proxy);
      browser.hasCome = true;
    },
  });
  // If the proxy listens on every address, users are told to reach it at the page's host name.
  const proxy = isAnyAddress(options.host ?? "")
    ? withPort(new URL(options.pageUrl).hostname, parseEndpoint(listening.address).port)
    : listening.address;
  const browser = { proxy, hasCome: seenAt.read() === proxy };
  service.browser = browser;
  service.naming = listening.naming;
  return listening;
}

export async function runServer(options: RunOptions): Promise<void> {
  const { bookPath, host, port, pageUrl, proxyPort, access, router, isUnattended, warn } = options;
  const hasFile = bookPath !== IN_MEMORY;
  // Disposed of last, to remove the server file: `stop` waits for that, and must return with the
  // ports free and the book closed.
  using atTheEnd = new DisposableStack();
  using book = AddressBook.open(bookPath, { busyTimeout: BUSY_TIMEOUT, queryOnly: hasFile });
  const { close: closeThreads, ...threads } = threadsFor(book, router);
  const service: Service = {
    ...threads,
    fullProbe: new FullProbe(),
    inquiries: new Inquiries(router, servicesOf(options.jumpServices)),
    access,
    pageUrl,
    router,
    onFault: warn,
  };
  const routed = createHandler(book, service, options.rateLimit);
  const handle = options.logsRequests ? logged(routed, options.tell) : routed;

  const stopped = Promise.withResolvers<I2pError | null>();
  const stop = (): void => stopped.resolve(null);
  options.signal.addEventListener("abort", stop);
  const server = listen(
    { hostname: host.replace(/[[\]]/g, ""), port },
    (request, peer) => control(request) ?? handle(request, peer),
    warn,
  );
  const url = `http://${reachableAt(server.address.hostname, server.address.port)}`;
  using proxy = proxyPort === undefined ? null : proxyFor(book, service, {
    port: proxyPort,
    host: options.proxyHost,
    allowed: options.proxyAllow,
    pageUrl: pageUrl ?? url,
    // By `host` as it was given: with i2p-only, Deno may allow "localhost" and not 127.0.0.1.
    page: parseEndpoint(reachableAt(host, server.address.port)),
    teachesRouter: options.teachesRouter,
  });
  const info: ServerInfo = {
    url,
    pageUrl,
    proxy: proxy?.address ?? null,
    sharedProxy: service.browser?.proxy,
    isPublic: access === null,
    isUnattended,
    pid: Deno.pid,
    program: Deno.mainModule,
    key: randomToken(),
    id: randomToken(),
  };
  const control = controlHandler(service, info, stop);
  if (hasFile) atTheEnd.use(keepServerFile(bookPath, server.address.port, info, stop));
  options.onStart(info);
  startSchedules(service, options);

  const watch = setInterval(() => {
    // Reading the version also closes the book's old file, if another file has taken its place.
    const found = attempt(() => book.version);
    if (found instanceof I2pError && found.code === "newer_book") stopped.resolve(found);
  }, WATCH_INTERVAL);
  const cause = await stopped.promise;
  clearInterval(watch);
  await within(GRACE, Promise.all([server.stop(), service.fullProbe.stop()]));
  // The last connection to close moves SQLite's log into the book, and removes -wal and -shm.
  const note = setTimeout(
    () => options.tell("waiting for a job that is using the book"),
    NOTE_AFTER,
  );
  await within(LAST_JOB_TIME, closeThreads());
  clearTimeout(note);
  if (cause) throw failed(cause.code, `the server has stopped, as ${forCommand(cause)}`);
}
