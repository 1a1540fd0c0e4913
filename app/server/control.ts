/**
 * Answers the requests that commands such as `status`, `open` and `stop` send to a running server.
 * Each must carry the key from the server file.
 */
import { runningServerChecks } from "../health/checks.ts";
import type { Question } from "../system/running.ts";
import type { ServerInfo } from "../system/server_file.ts";
import { sameSecret } from "./access.ts";
import { rivalWarnings, type Service } from "./context.ts";
import type { Handler } from "./handler.ts";
import { json } from "./http.ts";

const HOUR = 60 * 60 * 1000;

/** The handler gives null for any other request, which then goes to the normal routes. */
export function controlHandler(
  service: Service,
  info: ServerInfo,
  stop: () => void,
): (request: Request) => ReturnType<Handler> | null {
  const answers: Record<Question, (about: string) => object | Promise<object>> = {
    hello: () => ({}),
    checks: async () => ({
      checks: await runningServerChecks(service, info.pageUrl ?? info.url),
      isI2pOnly: service.router.isI2pOnly,
    }),
    ticket: () => ({ ticket: service.access?.issueTicket() ?? null }),
    // A ticket that lasts an hour, for `setup`, whose user must first set up a browser.
    "slow-ticket": () => ({ ticket: service.access?.issueTicket(HOUR) ?? null }),
    rival: async (name) => ({ warnings: await rivalWarnings(service, name) }),
    stop() {
      stop();
      return {};
    },
  };
  return (request) => {
    const key = request.method === "POST" ? request.headers.get("i2pbook-key") : null;
    if (key === null || !sameSecret(key, info.key)) return null;
    const [question, about = ""] = request.url.split("/").slice(4);
    if (!Object.hasOwn(answers, question)) return null;
    return Promise.resolve(answers[question as Question](about))
      .then((answer) => json({ id: info.id, ...answer }));
  };
}
