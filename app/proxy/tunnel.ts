/**
 * A connection after CONNECT, SOCKS or an upgrade. Its bytes pass unchanged, with one exception: if
 * we have replaced the site's name, we replace it in plain HTTP requests inside the tunnel too,
 * such as a WebSocket's handshake or curl's request over SOCKS.
 */
import { attempt, I2pError } from "../../lib/errors.ts";
import type { KnownHost } from "../router/known_host.ts";
import type { Naming } from "../router/naming.ts";
import { copy, copyRequestBody } from "./body.ts";
import { type Client, LINGER } from "./client.ts";
import { formatRequestHead, parseRequestHead, valuesOf } from "./head.ts";
import { renameHosts } from "./request_names.ts";
import { END_OF_HEAD, END_OF_LINE, type Socket } from "./socket.ts";

const USUAL_METHODS = ["GET ", "HEAD ", "POST ", "PUT ", "DELETE ", "OPTIONS ", "PATCH "];
const METHOD_AND_PATH = /^[A-Z-]+ (\/|\*|https?:)/;
const TLS_HANDSHAKE = "\x16\x03";
const TLS_HEADER_BYTES = 5;

/**
 * Whether the client's next bytes are an HTTP request. It waits for more bytes only while they
 * could still be one, so that other protocols are not held up.
 */
async function startsRequest(client: Socket): Promise<boolean> {
  if (!await client.hasMore()) return false;
  while (USUAL_METHODS.some((method) => method.startsWith(client.peek()))) {
    if (!await client.fill()) return false;
  }
  if (!METHOD_AND_PATH.test(client.peek())) return false;
  return / HTTP\/1\.[01]\r?\n$/.test(await client.peekThrough(END_OF_LINE) ?? "");
}

/**
 * Whether the client starts with a TLS ClientHello that holds the name. We cannot replace the name
 * there, as the handshake is authenticated later on.
 */
async function clientHelloHas(client: Socket, name: string): Promise<boolean> {
  if (!await client.hasMore() || !client.peek().startsWith(TLS_HANDSHAKE[0])) return false;
  if (!await client.fillTo(TLS_HEADER_BYTES) || !client.peek().startsWith(TLS_HANDSHAKE)) {
    return false;
  }
  const header = client.peek();
  await client.fillTo(TLS_HEADER_BYTES + header.charCodeAt(3) * 256 + header.charCodeAt(4));
  return client.peek().toLowerCase().includes(name);
}

/** Passes on the requests at the tunnel's start, until something else follows them. */
async function renameRequests(
  naming: Naming,
  client: Socket,
  router: Socket,
  site: KnownHost,
): Promise<void> {
  // After a request only another request can follow, unless it was a CONNECT or an Upgrade.
  for (let isDue = false; isDue || await startsRequest(client);) {
    const head = await client.takeThrough(END_OF_HEAD);
    const request = attempt(() => parseRequestHead(head ?? client.peek()));
    if (request instanceof I2pError) {
      // A request that we cannot parse goes on unchanged, unless it may hold a private name.
      if (site.isPrivate && (head !== null || client.holdsBytes)) throw request;
      return await router.write(head ?? "");
    }
    await router.write(formatRequestHead(renameHosts(naming, request, site)));
    await copyRequestBody(client, router, request.framing);
    isDue = request.method !== "CONNECT" && valuesOf(request.headers, "upgrade").length === 0;
  }
}

async function toSite(
  naming: Naming,
  client: Socket,
  router: Socket,
  site: KnownHost | null,
): Promise<void> {
  if (site?.isPrivate && await clientHelloHas(client, site.host)) return router.close();
  if (site && site.sentAs !== site.host) await renameRequests(naming, client, router, site);
  await copy(client, router, Infinity);
}

/** Passes bytes both ways, until the router's side ends or either breaks. */
export async function tunnel(
  client: Client,
  router: Socket,
  site: KnownHost | null,
): Promise<void> {
  const { socket, deadline, options: { naming } } = client;
  // A shell or a chat may be silent for hours.
  deadline.never();
  const sending = toSite(naming, socket, router, site).then(
    () => {
      deadline.whenIdle();
      return router.finish();
    },
    () => router.close(),
  );
  await copy(router, socket, Infinity);
  router.close();
  deadline.after(LINGER);
  await socket.finish();
  await sending;
}
