/** The network of real i2pd routers that `i2pd-testnet` has started around these tests. */
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { eventually, rawRequest, serve, spawn } from "../helpers.ts";

export const env = (name) =>
  Deno.env.get(`I2P_${name}`) ?? assert.fail("run these with `deno task test:interop`");

export const waitFor = (what, seconds, probe) => eventually(probe, { what, seconds, pause: 500 });

/** Asks a router what it has for a name, with none of our own code. */
export async function samValue(address, name) {
  using connection = await Deno.connect({
    hostname: "127.0.0.1",
    port: Number(address.split(":")[1]),
  });
  let reply;
  for (const command of ["HELLO VERSION MIN=3.0 MAX=3.1", `NAMING LOOKUP NAME=${name}`]) {
    await connection.write(new TextEncoder().encode(`${command}\n`));
    const buffer = new Uint8Array(4096);
    reply = new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer)));
  }
  return /VALUE=(\S+)/.exec(reply)?.[1];
}

export function throughProxy(url) {
  return rawRequest(
    env("HTTP_PROXY"),
    `GET ${url} HTTP/1.1\r\nHost: ${new URL(url).host}\r\nConnection: close\r\n\r\n`,
  );
}

/** Our server, with its proxy in front of the network's client router. */
export function serveBeforeRouter(db, flags = []) {
  const router = ["--proxy", env("HTTP_PROXY"), "--sam", env("SAM")];
  return serve(db, ["--proxy-port", "0", ...router, ...flags]);
}

/** One more router on the folder, with everything off but what `settings` turn on. */
export function startRouter(folder, settings) {
  env("TESTNET_DIR");
  const off = ["http", "httpproxy", "socksproxy", "sam", "ssu2", "upnp"].map((
    part,
  ) => [`${part}.enabled`, false]);
  const all = {
    "log": "file",
    "loglevel": "info",
    "netid": 97,
    "reseed.urls": "",
    "reseed.threshold": 0,
    ...Object.fromEntries(off),
    ...settings,
  };
  folder.write("i2pd.conf", Object.entries(all).map((pair) => `${pair.join(" = ")}\n`).join(""));
  return runRouter(folder);
}

/** One more router within the network, set up as its publisher is, for the folder's tunnels.conf. */
export function joinNetwork(folder) {
  const publisher = `${env("TESTNET_DIR")}/publisher`;
  cpSync(`${publisher}/netDb`, folder.path("netDb"), { recursive: true });
  const settings = Deno.readTextFileSync(`${publisher}/i2pd.conf`);
  folder.write(
    "i2pd.conf",
    settings.replace("port = 12000", "port = 12001").replace(
      /\[http\]\nenabled = true/,
      "[http]\nenabled = false",
    ),
  );
  return runRouter(folder);
}

function runRouter(folder) {
  const child = spawn("i2pd", [`--datadir=${folder.folder}`], { stdout: "null", stderr: "null" });
  return {
    log: () => Deno.readTextFile(folder.path("i2pd.log")),
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await child.status;
    },
  };
}
