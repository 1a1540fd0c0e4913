/** The login that a router may ask for on SAM, I2CP and its HTTP proxy. */
import { utf8 } from "../../lib/encoding/bytes.ts";
import { badInput, failed, I2pError } from "../../lib/errors.ts";

/** The login is sent to the router alone, and never printed or stored. */
export interface RouterLogin {
  readonly user: string;
  readonly password: string;
}

/** The longest string that I2CP can carry. */
const MOST_BYTES = 255;

export function checkLogin(login: RouterLogin | undefined): RouterLogin | undefined {
  if (!login) return undefined;
  for (const [what, text] of [["user name", login.user], ["password", login.password]]) {
    if (text !== "" && !/\p{Cc}/u.test(text) && utf8(text).length <= MOST_BYTES) continue;
    throw badInput(
      "bad_usage",
      `the router's ${what} must be one line of 1 to ${MOST_BYTES} bytes`,
    );
  }
  return login;
}

/** The error for a login that was refused, or missing. `start` says who turned us away. */
export function loginFailure(
  code: string,
  start: string,
  login: RouterLogin | undefined,
): I2pError {
  return login
    ? failed(code, `${start}. It does not take that user name and password`)
    : failed(code, `${start}. It needs a login`, "router_login");
}
