/** Passes one HTTP request on to the router, and its answer back to the client. */
import { I2pError } from "../../lib/errors.ts";
import type { Endpoint } from "../router/endpoint.ts";
import type { KnownHost } from "../router/known_host.ts";
import { copyAnswerBody, copyRequestBody, copyUntilNextRequest } from "./body.ts";
import type { Client } from "./client.ts";
import {
  endsConnection,
  formatRequestHead,
  isSuccess,
  parseResponseHead,
  type RequestHead,
  type ResponseHead,
  UNREADABLE_ANSWER,
  valuesOf,
} from "./head.ts";
import { originOf } from "./request_names.ts";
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

/** Passes a request on and its answer back. Gives whether the connection can take another. */
export async function passOn(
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
