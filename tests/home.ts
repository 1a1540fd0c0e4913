/** A new user's home, whose path needs quoting everywhere. Its server is stopped at the end. */
import { join } from "node:path";
import { fakeSam } from "./fake_routers.ts";
import { cli, run, scratch, tcpServer } from "./helpers.ts";

/** `command` is an installed one. Without it, the clone's runs. */
export function newHome({ command } = {}) {
  const folder = scratch();
  const inner = "Ann O'Neil 100%";
  const path = folder.path(inner);
  Deno.mkdirSync(path);
  const env = {
    HOME: path,
    XDG_DATA_HOME: join(path, "data"),
    XDG_CONFIG_HOME: "",
    LOCALAPPDATA: join(path, "data"),
    APPDATA: join(path, "roaming"),
    DENO_DIR,
  };
  async function ib(...args) {
    if (!command) return await cli(["--json", ...args], { env });
    const result = await run(command, ["--json", ...args], { env });
    return { ...result, json: JSON.parse(result.out.split("\n")[0]) };
  }
  return {
    path,
    env,
    ib,
    db: join(path, "data", "i2pbook", "book.db"),
    write: (name, content) => folder.write(join(inner, name), content),
    files: (name = "") => folder.names(join(inner, name)),
    /** Saves settings as a user's editor would. */
    settings(values) {
      const lines = Object.entries(values).map(([key, value]) => `${key} = ${value}\n`);
      return folder.write(join(inner, "data/i2pbook/book.db.conf"), lines.join(""));
    },
    async [Symbol.asyncDispose]() {
      await ib("setup", "--remove");
      folder[Symbol.dispose]();
    },
  };
}

/** Deno's cache stays where it is, or each home would download the packages. */
const DENO_DIR = Deno.env.get("DENO_DIR") ??
  JSON.parse((await run(Deno.execPath(), ["info", "--json"])).out).denoDir;

/** A router's HTTP proxy and SAM. `heard` has the first line of each request to the proxy. */
export function fakeRouter({ status = "200 OK", body = "hi" } = {}) {
  const heard = [];
  const proxy = tcpServer(async (peer) => {
    heard.push((await peer.until("\r\n\r\n")).split("\r\n")[0]);
    await peer.write(
      `HTTP/1.1 ${status}\r\nContent-Length: ${body.length}\r\nConnection: close\r\n\r\n${body}`,
    );
  });
  const sam = fakeSam(() => null);
  return {
    heard,
    settings: { "port": 0, "proxy-port": 0, "proxy": proxy.address, "sam": sam.address },
    ports: { proxy: proxy.address.split(":")[1], sam: sam.address.split(":")[1] },
    async [Symbol.asyncDispose]() {
      await proxy[Symbol.asyncDispose]();
      await sam[Symbol.asyncDispose]();
    },
  };
}
