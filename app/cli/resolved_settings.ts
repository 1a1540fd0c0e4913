/** What a command goes by: its flags, then the environment, the saved settings and the defaults. */
import { badInput } from "../../lib/errors.ts";
import { type ResolvedRouter, resolveRouter } from "../router/addresses.ts";
import { isLoopbackHost, reachableAt, withPort } from "../router/endpoint.ts";
import type { RouterLogin } from "../router/login.ts";
import { confiningFlags } from "../system/confinement.ts";
import { DEFAULT_PORT } from "./flags.ts";
import { readSecret } from "./secrets.ts";
import { type Settings, settingsFor } from "./settings.ts";
import { checkSharing } from "./sharing.ts";

const LOOPBACK = "127.0.0.1";

/** No flag takes the password itself, as `ps` would show it. */
function loginOf(flags: Settings, saved: Settings): RouterLogin | undefined {
  const fromFile = (path?: string) => readSecret("password", undefined, path);
  const user = flags.routerUser ?? saved.routerUser;
  const password = fromFile(flags.routerPasswordFile) ??
    (Deno.env.get("I2PBOOK_ROUTER_PASSWORD") || fromFile(saved.routerPasswordFile));
  if (user && password) return { user, password };
  if (!user && !password) return undefined;
  const missing = user
    ? "a password: give --router-password-file, or set I2PBOOK_ROUTER_PASSWORD"
    : "a user name: give --router-user, or set I2PBOOK_ROUTER_USER";
  throw badInput("bad_usage", `the router's login lacks ${missing}`);
}

function routerOf(flags: Settings, saved: Settings): ResolvedRouter {
  const { proxy, sam, i2cp } = flags;
  const { timeout, samOption: sessionOptions } = { ...saved, ...flags };
  const login = loginOf(flags, saved);
  return resolveRouter({ proxy, sam, i2cp, login, timeout, sessionOptions }, saved);
}

/** The router's addresses and our login to it, from the flags and the saved settings. */
export function routerSettings(bookPath: string, flags: Settings): ResolvedRouter {
  return routerOf(flags, settingsFor(bookPath));
}

export type ServerSettings = Omit<Settings, "proxy" | "sam" | "i2cp"> & {
  readonly router: ResolvedRouter;
};

export function serverSettings(bookPath: string, flags: Settings = {}): ServerSettings {
  const saved = settingsFor(bookPath);
  const isI2pOnly = flags.i2pOnly ?? saved.i2pOnly;
  const settings = { ...saved, ...flags, router: { ...routerOf(flags, saved), isI2pOnly } };
  if (settings.public) {
    // A public server ignores the saved proxy-port and page-url. Those are for the user's own
    // server, which may be running too.
    const own = { proxyPort: undefined, proxyHost: undefined, pageUrl: flags.pageUrl };
    if (flags.proxyPort === undefined) return { ...settings, ...own };
    throw badInput(
      "bad_usage",
      "--proxy-port is for your own browser, and cannot go with --public",
    );
  }
  checkSharing(settings);
  const { httpProxy } = settings.router;
  if (settings.proxyPort === httpProxy.port && isLoopbackHost(httpProxy.text)) {
    throw badInput("bad_usage", "--proxy-port must differ from the port of the router's proxy");
  }
  return settings;
}

/** Deno's flags for a background server, if it is not to have every permission. */
export function permissionsFor(settings: ServerSettings): string[] | undefined {
  const { i2pOnly, host = LOOPBACK, port = DEFAULT_PORT, router } = settings;
  const { proxyHost = LOOPBACK, proxyPort } = settings;
  if (!i2pOnly) return undefined;
  // The server must be able to connect to itself: its proxy passes on requests for the page.
  const own = [withPort(host, port), reachableAt(host, port)];
  if (proxyPort !== undefined) own.push(withPort(proxyHost, proxyPort));
  return confiningFlags({ own, router });
}
