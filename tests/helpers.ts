import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  AddressBook,
  destinationB32,
  destinationB33,
  encodeB33,
  encodeBase64,
  generateKeyFile,
  signFeedLine,
} from "../mod.ts";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const IS_WINDOWS = Deno.build.os === "windows";
/** Windows lacks Unix's tools and limits, and a program cannot send another Ctrl-C. */
export const NEEDS_UNIX = { ignore: IS_WINDOWS };
/** For the few tests that take many seconds of work. .ci/run has them. */
export const LONG = { ignore: !Deno.env.get("I2PBOOK_LONG") };
/** Windows has no modes, and reports this one for every file. */
export const PRIVATE_MODE = IS_WINDOWS ? 0o666 : 0o600;
export const fixture = (path) => join(ROOT, "tests/fixtures", path);
export const bytesOf = (path) => Deno.readFileSync(fixture(path));
export const textOf = (path) => Deno.readTextFileSync(fixture(path));
export const jsonOf = (path) => JSON.parse(textOf(path));

const PUBLIC = Deno.env.get("I2PBOOK_PUBLIC_DATA") ?? join(ROOT, "../shared/public");
export const publicFile = (path) => join(PUBLIC, path);
/** For tests of the network's real files. See tests/fixtures/README.md. */
export const NEEDS_PUBLIC = { ignore: !existsSync(PUBLIC) };

/** When Java I2P made its fixtures. */
export const THEN = 1748779201000;

export const utf8 = (text) => new TextEncoder().encode(text);
export const hex = (text) => Uint8Array.fromHex(text);

export function scratch() {
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "i2pbook-test-" }));
  return {
    folder,
    db: join(folder, "book.db"),
    path: (name) => join(folder, name),
    write(name, content) {
      Deno.mkdirSync(join(folder, name, ".."), { recursive: true });
      Deno.writeFileSync(join(folder, name), typeof content === "string" ? utf8(content) : content);
      return join(folder, name);
    },
    names: (inner = "") =>
      [...Deno.readDirSync(join(folder, inner))].map(({ name }) => name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(folder, { recursive: true }),
  };
}

export function newSite() {
  const key = generateKeyFile();
  const { destination } = key;
  const b33With = (flags) => encodeB33(destinationB33(destination, flags));
  return {
    key,
    destination,
    base64: encodeBase64(destination.bytes),
    b32: destinationB32(destination),
    b33: b33With({}),
    b33With,
  };
}

/** Another destination with the site's signing key, as anyone can forge. */
export function twinOf(site, number = 1) {
  const bytes = site.destination.bytes.slice();
  bytes[0] ^= number & 0xff;
  bytes[1] ^= number >> 8;
  return { base64: encodeBase64(bytes), b32: destinationB32({ bytes }) };
}

/** A signed line, dated so many seconds after Java's fixtures. */
export function line(action, name, site, seconds, more = {}) {
  return signFeedLine({ action, name, key: site.key, date: THEN + seconds * 1000, ...more });
}

export const FEED = "http://feed.i2p/hosts.txt";

/** Subscribes, and applies the lines as a download with an ETag. */
export function feed(book, lines, url = FEED) {
  book.subscribe(url);
  const body = { chunks: [utf8([lines].flat().join("\n"))], etag: '"tag"', lastModified: null };
  return book.applyFeeds([{ url, body }])[0];
}

export function hostsList(count, prefix = "host") {
  const { bytes } = generateKeyFile().destination;
  return Array.from({ length: count }, (_, at) => {
    crypto.getRandomValues(bytes.subarray(340, 384));
    return `${prefix}${at}.i2p=${encodeBase64(bytes)}\n`;
  }).join("");
}

export const memoryBook = () => AddressBook.open(":memory:");

export function exported(book, options = {}) {
  let text = "";
  book.export((piece) => text += piece, options);
  return text;
}

export const LOSSLESS = { format: "json", all: true, secrets: true };

/** Each name with the b32 addresses that it resolves to. */
export function namesIn(view) {
  return Object.fromEntries(
    [...view.list()].map(({ name }) => [name, view.lookup(name).matches.map((match) => match.b32)]),
  );
}

/** Every byte of the folder's files, as text. */
export function allBytes(folder) {
  const decoder = new TextDecoder("latin1");
  return folder.names().map((name) => decoder.decode(Deno.readFileSync(folder.path(name)))).join();
}

/** `deno task test` has bundled the command. Otherwise its source runs. */
const BUNDLE = Deno.env.get("I2PBOOK_BUNDLE");
export const CLI = BUNDLE
  ? ["run", "--no-config", "--unstable-no-legacy-abort", "-A", join(ROOT, BUNDLE, "cli.js")]
  : ["run", "-A", join(ROOT, "cli.ts")];

export function spawn(command, args, options = {}) {
  const env = {
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
    I2PBOOK_DB: "",
    I2PBOOK_TOKEN: "",
    I2PBOOK_ROUTER_USER: "",
    I2PBOOK_ROUTER_PASSWORD: "",
    ...options.env,
  };
  return new Deno.Command(command, {
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
    args,
    env,
  }).spawn();
}

export async function run(command, args, { input, ...options } = {}) {
  const child = spawn(command, args, { ...options, stdin: input === undefined ? "null" : "piped" });
  const feeding = input !== undefined &&
    new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await feeding;
  return {
    status: code,
    out: new TextDecoder().decode(stdout),
    err: new TextDecoder().decode(stderr),
  };
}

/** False where there is no shell. */
export async function succeeds(script) {
  return !IS_WINDOWS && (await run("sh", ["-c", script])).status === 0;
}

export async function mustRun(command, args, options) {
  const { status, out, err } = await run(command, args, options);
  assert.equal(status, 0, `${command} ${args.join(" ")}\n${out}${err}`);
  return out;
}

/** Runs the command. No run of it may show a stack trace or own up to a bug. */
export async function cli(args, options) {
  const result = await run(Deno.execPath(), [...CLI, ...args], options);
  assert.doesNotMatch(result.out + result.err, /^\s+at .*:\d+|unexpected fault/m);
  const lines = args.includes("--json")
    ? result.out.split("\n").filter(Boolean).map((line) => JSON.parse(line))
    : [];
  return { ...result, lines, json: lines[0] };
}

/** The command on one book, with --json. */
export const cliOn = (db) => (...args) => cli(["--db", db, "--json", ...args]);

export async function firstLine(stream) {
  const reader = stream.getReader();
  let text = "";
  while (!text.includes("\n")) {
    const { value, done } = await reader.read();
    assert.ok(!done, "the program ended without a line");
    text += new TextDecoder().decode(value);
  }
  reader.releaseLock();
  return text.split("\n")[0];
}

export const TOKEN = "the-token-of-the-tests";

export async function serve(
  db,
  flags = [],
  { command = [Deno.execPath(), ...CLI], env = { I2PBOOK_TOKEN: TOKEN } } = {},
) {
  const port = flags.includes("--port") ? [] : ["--port", "0"];
  const child = spawn(command[0], [
    ...command.slice(1),
    "serve",
    "--db",
    db,
    "--json",
    ...port,
    ...flags,
  ], { env });
  const first = JSON.parse(await firstLine(child.stdout));
  assert.ok(first.url, JSON.stringify(first));
  let isStopped = false;
  let errors = "";
  const ended = Promise.all([
    child.status.finally(() => isStopped = true),
    new Response(child.stdout.pipeThrough(new TransformStream())).text(),
    child.stderr.pipeThrough(new TextDecoderStream())
      .pipeTo(new WritableStream({ write: (text) => void (errors += text) })),
  ]).then(([{ code }, out]) => ({ status: code, out, err: errors }));
  const stop = async () => {
    if (!isStopped) child.kill("SIGTERM");
    isStopped = true;
    const { status, err } = await ended;
    return { status, err };
  };
  async function request(path, { token, ...init } = {}) {
    const headers = { ...token && { Authorization: `Bearer ${token}` }, ...init.headers };
    const response = await fetch(first.url + path, { redirect: "manual", ...init, headers });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.includes("json") && text;
    return {
      status: response.status,
      headers: response.headers,
      text,
      json: isJson ? JSON.parse(text) : null,
    };
  }
  /** Posts a form as the owner, and gives the page that it ends on, however long the work takes. */
  async function submit(action, fields) {
    let path = `/do/${action}`;
    let answer = await request(path, {
      method: "POST",
      token: TOKEN,
      body: new URLSearchParams(fields),
    });
    const isUnderway = () => path.startsWith("/progress") && answer.text.includes("<progress");
    while (answer.status === 303 || isUnderway()) {
      path = answer.headers.get("location") ?? path;
      answer = await request(path, { token: TOKEN });
    }
    return answer;
  }
  return {
    ...first,
    ended,
    errors: () => errors,
    request,
    submit,
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** Sends bytes as they are, and gives all that comes back. */
export async function rawRequest(address, text) {
  const connection = await Deno.connect({
    hostname: "127.0.0.1",
    port: Number(address.split(":").at(-1)),
  });
  await connection.write(utf8(text));
  return await new Response(connection.readable).text();
}

/** A TCP server on a free port. `talk` gets each connection, and may throw when it is cut. */
export function tcpServer(talk) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const open = new Set();
  const close = (connection) => open.delete(connection) && connection.close();
  const server = { address: `127.0.0.1:${listener.addr.port}`, connections: 0 };
  const talks = [];
  const accepting = (async () => {
    for await (const connection of listener) {
      open.add(connection);
      server.connections++;
      talks.push(
        Promise.resolve(talk(peerOf(connection))).catch(() => {}).finally(() => close(connection)),
      );
    }
  })();
  server[Symbol.asyncDispose] = async () => {
    listener.close();
    [...open].forEach(close);
    await Promise.all([accepting, ...talks]);
  };
  return server;
}

/** A connection of our own, with the same means as a server's. */
export async function connectTo(address) {
  const connection = await Deno.connect({
    hostname: "127.0.0.1",
    port: Number(address.split(":").at(-1)),
  });
  let isOpen = true;
  const close = () => {
    if (isOpen) connection.close();
    isOpen = false;
  };
  return { ...peerOf(connection), close, [Symbol.dispose]: close };
}

function peerOf(connection) {
  async function read(length) {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const step = await connection.read(bytes.subarray(done));
      if (step === null) throw new Error("closed");
      done += step;
    }
    return bytes;
  }
  async function until(end) {
    let text = "";
    while (!text.endsWith(end)) text += String.fromCharCode(...await read(1));
    return text;
  }
  async function write(data) {
    const bytes = typeof data === "string" ? utf8(data) : data;
    for (let done = 0; done < bytes.length;) done += await connection.write(bytes.subarray(done));
  }
  /** All that comes until the other side closes. */
  async function rest() {
    let text = "";
    for (const buffer = new Uint8Array(65_536);;) {
      const length = await connection.read(buffer).catch(() => null);
      if (length === null) return text;
      text += String.fromCharCode(...buffer.subarray(0, length));
    }
  }
  return { read, until, write, rest, silence: () => until("\0never\0") };
}

/** Waits until `probe` gives something, and gives that. A throw counts as not yet. */
export async function eventually(probe, { what = probe, seconds = 30, pause = 50 } = {}) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline;) {
    const value = await Promise.try(probe).catch(() => null);
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  assert.fail(`waited in vain for ${what}`);
}
