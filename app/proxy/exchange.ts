/**
 * Serves a client that speaks HTTP. Each request is answered here, or has its host renamed and goes
 * to the router.
 */
import { hasHelper } from "../../lib/address/helper_parameter.ts";
import { normalizeHost, withMendedEnding } from "../../lib/address/host_name.ts";
import { I2pError } from "../../lib/errors.ts";
import { type Endpoint, isLoopbackHost } from "../router/endpoint.ts";
import type { KnownHost } from "../router/known_host.ts";
import {
  type Answer,
  answerOwnHost,
  failure,
  formatAnswer,
  notThePage,
  outsideI2p,
  OWN_HOST,
  unknownName,
} from "./answers.ts";
import { copyAnswerBody, copyRequestBody, copyUntilNextRequest } from "./body.ts";
import type { Client } from "./client.ts";
import {
  endsConnection,
  formatRequestHead,
  isSuccess,
  parseRequestHead,
  parseResponseHead,
  type RequestHead,
  type ResponseHead,
  UNREADABLE_ANSWER,
  valuesOf,
} from "./head.ts";
import { answerJump } from "./jump_links.ts";
import { isNavigation, originOf, renameHosts, urlOf } from "./request_names.ts";
import { siteIsSilent } from "./router_link.ts";
import { END_OF_HEAD, type Socket } from "./socket.ts";
import { sslRejection } from "./ssl_rejection.ts";
import { tunnel } from "./tunnel.ts";

const SWITCHING_PROTOCOLS = 101;
/** A browser sends these again by itself, when a kept connection turns out to be closed. */
const SAFE_TO_REPEAT = ["GET", "HEAD", "OPTIONS"];

/** A request on its way to the router. The answer may start before its body has ended. */
class Sending {
  readonly router: Socket;
  readonly ended: Promise<void>;
  isWhole = false;
  /** What was wrong with the body. */
  fault: I2pError | null = null;

  constructor(client: Client, request: RequestHead, router: Socket) {
    this.router = router;
    this.ended = this.#send(client, request);
  }

  async #send(client: Client, request: RequestHead): Promise<void> {
    try {
      await this.router.write(formatRequestHead(request));
      await copyRequestBody(client.socket, this.router, request.framing);
      this.isWhole = true;
      client.passOnLeaving(this.router);
    } catch (error) {
      // A router that has stopped reading may still have an answer.
      if (!(error instanceof I2pError)) return;
      this.fault = error;
      this.router.close();
    }
  }
}

/** Sends the request, and waits for the first byte of its answer. Null if we are to hang up. */
async function send(client: Client, request: RequestHead, to?: Endpoint): Promise<Sending | null> {
  const kept = client.router.takeKept(originOf(request));
  const sending = new Sending(client, request, kept ?? await client.router.open(to));
  if (await sending.router.hasMore()) return sending;
  if (sending.fault) throw sending.fault;
  if (client.socket.hasLeft) return null;
  if (!kept) throw siteIsSilent();
  // The router closed the kept connection just as we used it. We repeat only a safe request with no
  // body. For any other we hang up, and the client decides, as it would without us.
  const mayRepeat = request.framing === 0 && SAFE_TO_REPEAT.includes(request.method);
  return mayRepeat ? await send(client, request, to) : null;
}

/** Passes on the answer's head, after any interim ones. */
async function passHead(router: Socket, to: Client, method: string): Promise<ResponseHead> {
  while (true) {
    const text = await router.peekThrough(END_OF_HEAD).catch(() => null);
    if (text === null) return UNREADABLE_ANSWER;
    const fault = method === "CONNECT" && sslRejection(text);
    if (fault) to.options.onFault?.(fault);
    const response = parseResponseHead(text, method);
    // What has come of a body of known length goes out with its head, which saves a write.
    const length = typeof response.framing === "number" ? response.framing : 0;
    const bytes = (await router.take(text.length + length))!;
    await to.socket.write(bytes);
    const isInterim = response.status >= 100 && response.status < 200;
    if (isInterim && response.status !== SWITCHING_PROTOCOLS) continue;
    return length > 0 ? { ...response, framing: text.length + length - bytes.length } : response;
  }
}

function opensTunnel({ method, headers }: RequestHead, status: number): boolean {
  if (method === "CONNECT") return isSuccess(status);
  return status === SWITCHING_PROTOCOLS && valuesOf(headers, "upgrade").length > 0;
}

/** Whether the host is loopback, any IP address, or the one of the book's page. */
function namesThisMachine(host: string, pageUrl: string): boolean {
  return isLoopbackHost(host) || /^(\[|[\d.]+$)/.test(host) || host === new URL(pageUrl).hostname;
}

function isForPage(request: RequestHead, pageUrl: string, { port }: Endpoint): boolean {
  const origin = originOf(request);
  return origin === pageUrl ||
    origin.endsWith(`:${port}`) && isLoopbackHost(origin.replace("http://", ""));
}

/** Serves one request, and gives whether the connection can take another. */
async function serveRequest(client: Client, asked: RequestHead): Promise<boolean> {
  const { socket, options: { naming, pageUrl, page, prepare, onBrowser } } = client;
  const answerHere = async (answer: Answer): Promise<boolean> => {
    await socket.write(formatAnswer(answer, asked.method));
    return false;
  };
  const { host, after } = urlOf(asked);
  if (asked.target.startsWith("/") && namesThisMachine(host, pageUrl)) {
    return await answerHere(notThePage(pageUrl));
  }
  // The browser has no proxy exception for the book's page. The request goes straight to the page,
  // or the router would see the sign-in cookie.
  if (page && isForPage(asked, pageUrl, page)) return await passOn(client, asked, { to: page });
  if (valuesOf(asked.headers, "user-agent").some((agent) => /^mozilla\//i.test(agent))) {
    onBrowser?.();
  }
  if (hasHelper(asked.target)) return await answerHere(await answerJump(naming, asked));
  if (host === OWN_HOST && asked.method === "GET") {
    return await answerHere(answerOwnHost(after, pageUrl));
  }
  // A private name whose ".i2p" is missing or mistyped must not reach the router, which would give
  // it to the outproxy.
  const meant = isNavigation(asked) && withMendedEnding(normalizeHost(host));
  if (meant) return await answerHere(unknownName(meant, after || "/"));
  const site = await naming.forRouter(host);
  if (site?.isPrivate && isNavigation(asked)) {
    return await answerHere(await client.navigations.answer(naming, asked, site));
  }
  if (!site && isNavigation(asked) && await naming.isUnknown(host)) {
    return await answerHere(unknownName(normalizeHost(host), after || "/"));
  }

  const request = renameHosts(naming, asked, site);
  // A router gives any other host to its outproxy, even one that ends in ".I2P" or ".i2p.".
  if (client.options.isI2pOnly && !urlOf(request).host.endsWith(".i2p")) {
    return await answerHere(outsideI2p(host));
  }
  if (site) await prepare?.(site);
  return await passOn(client, request, { site });
}

/** Passes a request on and its answer back. Gives whether the connection can take another. */
async function passOn(
  client: Client,
  request: RequestHead,
  { site = null, to }: { site?: KnownHost | null; to?: Endpoint },
): Promise<boolean> {
  const { socket } = client;
  const sending = await send(client, request, to);
  if (!sending) return false;
  const { router } = sending;
  // An answer may be silent for hours, as a stream of events is.
  if (!socket.hasLeft) client.deadline.never();
  const { status, framing, isLast } = await passHead(router, client, request.method);
  if (opensTunnel(request, status) || status === SWITCHING_PROTOCOLS) {
    if (opensTunnel(request, status) && sending.isWhole) await tunnel(client, router, site);
    return false;
  }
  const end = await copyAnswerBody(router, socket, framing);
  if (end === "in doubt") await copyUntilNextRequest(router, socket, sending.ended);
  const goesOn = end === "whole" && sending.isWhole && !isLast &&
    !endsConnection(request.headers, request.version);
  if (goesOn) client.router.keepFor(originOf(request));
  return goesOn;
}

export async function serveHttp(client: Client): Promise<void> {
  const { socket, deadline } = client;
  try {
    while (await socket.hasMore()) {
      client.expectHead();
      const head = await socket.takeThrough(END_OF_HEAD);
      if (head === null) return;
      deadline.whenIdle();
      if (!await serveRequest(client, parseRequestHead(head))) return;
      deadline.whenIdle();
    }
  } catch (error) {
    // An I2pError is thrown only before an answer has started, so an error page can still be sent.
    if (error instanceof I2pError) await socket.write(formatAnswer(failure(error)));
    throw error;
  }
}
