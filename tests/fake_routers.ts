/** Routers' SAM, I2CP and HTTP proxy, as fixtures/java-wire and tests/interop show them to behave. */
import { decodeB33, encodeB32 } from "../mod.ts";
import { hex, tcpServer, textOf, utf8 } from "./helpers.ts";

/** `answer` gives a name's destination. It is told whether a session has been opened. */
export function fakeSam(answer, { router = "java" } = {}) {
  const heard = [];
  const [version, notFound] = router === "java" ? ["3.3", "KEY_NOT_FOUND"] : ["3.0", "INVALID_KEY"];
  const server = tcpServer(async (peer) => {
    for (let session = null;;) {
      const line = (await peer.until("\n")).trim();
      heard.push(line);
      const name = line.split("NAME=")[1];
      if (line.startsWith("HELLO")) await peer.write(`HELLO REPLY RESULT=OK VERSION=${version}\n`);
      else if (line.startsWith("SESSION")) {
        session = line;
        await peer.write("SESSION STATUS RESULT=OK DESTINATION=x\n");
      } else {
        const value = await answer(name, session);
        const result = value ? `OK NAME=${name} VALUE=${value}` : `${notFound} NAME=${name}`;
        await peer.write(`NAMING REPLY RESULT=${result}\n`);
      }
    }
  });
  return Object.assign(server, { heard });
}

function message(type, body) {
  return hex(
    (body.length / 2).toString(16).padStart(8, "0") + type.toString(16).padStart(2, "0") + body,
  );
}

export async function readI2cpMessage(peer) {
  const head = await peer.read(5);
  return [head[4], await peer.read(new DataView(head.buffer).getUint32(0))];
}

function readBlindingInfo(body) {
  const [flags, rest] = [body[2], body.subarray(44)];
  const keyLength = flags & 1 ? 32 : 0;
  return {
    clientKey: keyLength ? rest.subarray(0, 32).toHex() : undefined,
    secret: flags & 0x10 ? new TextDecoder().decode(rest.subarray(keyLength + 1)) : undefined,
    expires: new DataView(body.buffer).getUint32(6) * 1000,
  };
}

/**
 * `sites` are those that are up, each with the `secret` and `clientKey` that it needs. `keyring`
 * has, by signing key in hex, what Java has saved, and whether it has `cached` the destination.
 * `names` is its address book. Java 2.8.0's source has it report every flag of a b33 once one is
 * unmet; with `reportsExactly` it reports only the unmet ones.
 */
export function fakeI2cp(
  sites,
  { router = "java", keyring = new Map(), delay = 0, names = {}, reportsExactly = false } = {},
) {
  const heard = [];
  /** 1 for a secret, 2 for a key, 3 for both. */
  const unmet = (flags, saved) =>
    (flags.needsSecret && !saved.secret ? 1 : 0) + (flags.needsKey && !saved.clientKey ? 2 : 0);
  function lookUpB33(address) {
    const b33 = decodeB33(address);
    const key = b33.publicKey.toHex();
    // The flags of the first b33 that it sees for a site stay, until credentials replace them.
    if (!keyring.has(key)) {
      keyring.set(key, { needsSecret: b33.needsSecret, needsKey: b33.needsKey });
    }
    const saved = keyring.get(key);
    const site = sites.find((one) => one.destination.signingKey.toHex() === key);
    if (unmet(b33, saved)) return unmet(b33, reportsExactly ? saved : {}) + 1;
    if (unmet(saved, saved)) return unmet(saved, saved) + 1;
    const opens = site && saved.secret === site.secret &&
      (!site.clientKey || saved.clientKey === site.clientKey);
    if (!opens && !saved.cached) return 1;
    keyring.set(key, { ...saved, cached: true });
    return site;
  }
  function lookUp(body) {
    if (body[10] === 0) return sites.find(({ b32 }) => b32 === encodeB32(body.subarray(11))) ?? 1;
    const name = new TextDecoder().decode(body.subarray(12));
    return router === "java" && name.endsWith(".b32.i2p") ? lookUpB33(name) : names[name] ?? 1;
  }
  const server = tcpServer(async (peer) => {
    await peer.read(1);
    while (true) {
      const [type, body] = await readI2cpMessage(peer);
      heard.push([type, body.toHex()]);
      if (type === 3) return router === "i2pd" && await peer.write(message(20, "ffff00"));
      if (type === 32) {
        await peer.write(message(33, `${"00".repeat(8)}06${utf8("0.9.65").toHex()}`));
      }
      if (type === 42 && router === "java") {
        const key = body.subarray(12, 44).toHex();
        const [sent, saved = {}] = [readBlindingInfo(body), keyring.get(key)];
        // Unless a credential that is sent differs from the saved one, Java takes only the expiry.
        const differs = ["secret", "clientKey"].some((one) =>
          sent[one] && sent[one] !== saved[one]
        );
        const { expires } = sent;
        keyring.set(key, differs ? { ...sent, cached: saved.cached } : { ...saved, expires });
      }
      if (type !== 38) continue;
      if (delay) await new Promise((resolve) => setTimeout(resolve, delay));
      const found = lookUp(body);
      const result = typeof found === "number"
        ? `0${found}`
        : `00${found.destination.bytes.toHex()}`;
      await peer.write(message(39, body.subarray(0, 6).toHex() + result));
    }
  });
  return Object.assign(server, { heard, keyring });
}

/**
 * Java's HTTP proxy before sites that take `mostStreams` new I2P streams. It keeps a stream for as
 * long as a connection asks for one site and port with GETs. A page says what it was asked for.
 */
export function fakeJavaProxy({ mostStreams = 30, page = (url) => `${url}\n` } = {}) {
  const state = { heard: [], streams: 0 };
  const server = tcpServer(async (peer) => {
    for (let streamTo = null;;) {
      const head = await peer.until("\r\n\r\n");
      state.heard.push(head);
      const [method, url] = head.split(" ");
      if (url.split("/")[2] !== streamTo && ++state.streams > mostStreams) {
        return await peer.write("HTTP/1.1 429 Too Many Requests\r\nConnection: close\r\n\r\n");
      }
      streamTo = url.split("/")[2];
      const isLast = method !== "GET" || /^(proxy-)?connection: close/im.test(head);
      const body = page(url);
      await peer.write(
        `HTTP/1.1 200 OK\r\nContent-Length: ${body.length}\r\n` +
          `${isLast ? "Connection: close\r\n" : ""}\r\n${body}`,
      );
      if (isLast) return;
    }
  });
  return Object.assign(server, { heard: state.heard, streams: () => state.streams });
}

/**
 * Java's HTTP proxy, for CONNECT. `sites` are those that are up, and echo. `names` is its address
 * book: a name in it is granted at once, and if its site is down the connection closes later.
 */
export function fakeJavaConnect(sites, { names = {}, allowsSsl = true } = {}) {
  const heard = [];
  const server = tcpServer(async (peer) => {
    const host = (await peer.until("\r\n\r\n")).split(/[ :]/)[1];
    heard.push(host);
    const isUp = sites.some(({ b32 }) => b32 === (names[host]?.b32 ?? host));
    if (!isUp && !names[host]) return await peer.write("HTTP/1.1 502 Domain Not Found\r\n\r\n");
    if (!allowsSsl) return await peer.write(textOf("java-wire/connect-ssl-off-403.txt"));
    await peer.write("HTTP/1.1 200 Connection Established\r\nProxy-agent: I2P\r\n\r\n");
    while (isUp) await peer.write(await peer.read(1));
  });
  return Object.assign(server, { heard });
}
