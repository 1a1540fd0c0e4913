/** A client that speaks SOCKS. The router gets an HTTP CONNECT, and so needs no SOCKS tunnel. */
import { normalizeHost } from "../../lib/address/host_name.ts";
import { I2pError } from "../../lib/errors.ts";
import { loginFailure } from "../router/login.ts";
import { LOGIN_NEEDED, sendWithLogin } from "../router/proxy_login.ts";
import type { Client } from "./client.ts";
import { isSuccess, parseResponseHead, type ResponseHead, valuesOf } from "./head.ts";
import { END_OF_HEAD, type Socket } from "./socket.ts";
import { encodeSocksReply, readSocksRequest, type Reply } from "./socks_messages.ts";
import { sslRejection } from "./ssl_rejection.ts";
import { tunnel } from "./tunnel.ts";

/**
 * Only I2P hosts are taken, as a router gives any other to its outproxy. The pattern also keeps
 * spaces and line ends out of the CONNECT line.
 */
const I2P_HOST = /^[\w.-]+\.i2p$/;

interface Attempt {
  readonly router: Socket;
  readonly answer: ResponseHead;
}

async function connect(client: Client, target: string, authorization?: string): Promise<Attempt> {
  const router = await client.router.open();
  const login = authorization ? `Proxy-Authorization: ${authorization}\r\n` : "";
  await router.write(`CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${login}\r\n`);
  client.passOnLeaving(router);
  const head = await router.takeThrough(END_OF_HEAD).catch(() => null) ?? "";
  const fault = sslRejection(head);
  if (fault) throw fault;
  return { router, answer: parseResponseHead(head, "CONNECT") };
}

/** The login is sent only when the router asks for it. */
async function connectWithLogin(client: Client, target: string): Promise<Attempt> {
  const { login, router } = client.options;
  const asked = { method: "CONNECT", uri: target };
  const answered = await sendWithLogin(login, asked, async (authorization) => {
    const attempt = await connect(client, target, authorization);
    const { status, headers } = attempt.answer;
    return status === LOGIN_NEEDED
      ? { challenges: valuesOf(headers, "proxy-authenticate") }
      : { answer: attempt };
  });
  if (answered) return answered;
  throw loginFailure(
    "router_declined",
    `the router's HTTP proxy at ${router.text} turned a SOCKS program away`,
    login,
  );
}

export async function serveSocks(client: Client): Promise<void> {
  const { socket, deadline, options: { naming, prepare } } = client;
  const request = await readSocksRequest(
    (length) => socket.takeExactly(length),
    (bytes) => socket.write(bytes),
  );
  deadline.whenIdle();
  const reply = (code: Reply): Promise<void> =>
    socket.write(encodeSocksReply(request.version, code));
  if (!request.isConnect) return await reply("commandUnsupported");
  if (request.host === null) return await reply("addressUnsupported");
  const host = normalizeHost(request.host);
  if (!I2P_HOST.test(host)) return await reply("notAllowed");

  try {
    const site = await naming.forRouter(host);
    if (site) await prepare?.(site);
    const target = await naming.forConnect(site?.sentAs ?? host);
    const { router, answer } = await connectWithLogin(client, `${target}:${request.port}`);
    if (!isSuccess(answer.status)) return await reply("hostUnreachable");
    await reply("granted");
    await tunnel(client, router, site);
  } catch (error) {
    // An I2pError is thrown only before the SOCKS reply, so a failure can still be sent.
    if (error instanceof I2pError) await reply("failure");
    throw error;
  }
}
