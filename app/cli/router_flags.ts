/** The flags that say where the router is, and who we are to it. */
import { badInput } from "../../lib/errors.ts";
import { parseDuration } from "../../lib/time.ts";
import { checkLogin, type RouterLogin } from "../router/login.ts";
import type { RouterOptions } from "../router/resolve.ts";
import type { LoginFlags, RouterFlags } from "./context.ts";
import { readSecret } from "./secrets.ts";

/** No flag takes the password itself, as `ps` would show it. */
export function readLogin(flags: LoginFlags): RouterLogin | undefined {
  const user = flags.routerUser ?? Deno.env.get("I2PBOOK_ROUTER_USER");
  const password = readSecret("password", undefined, flags.routerPasswordFile) ??
    Deno.env.get("I2PBOOK_ROUTER_PASSWORD");
  if (user && password) return checkLogin({ user, password });
  if (!user && !password) return undefined;
  const missing = user
    ? "a password: give --router-password-file, or set I2PBOOK_ROUTER_PASSWORD"
    : "a user name: give --router-user, or set I2PBOOK_ROUTER_USER";
  throw badInput("bad_usage", `the router's login lacks ${missing}`);
}

export function routerOptions(flags: RouterFlags): RouterOptions {
  return {
    sam: flags.sam,
    i2cp: flags.i2cp,
    login: readLogin(flags),
    sessionOptions: flags.samOption,
    timeout: flags.timeout === undefined ? undefined : parseDuration(flags.timeout),
  };
}
