/** What `status`, `open` and `stop` ask of a running server. Only its server file has the key for that. */
import { runningServerChecks } from "../health/checks.ts";
import type { Question, ServerInfo } from "../system/running.ts";
import { sameSecret } from "./access.ts";
import type { Service } from "./context.ts";
import type { Handler } from "./handler.ts";
import { json } from "./http.ts";

/** Null for a request that is none of these, which the routes then answer. */
export function controlHandler(
  service: Service,
  info: ServerInfo,
  stop: () => void,
): (request: Request) => ReturnType<Handler> | null {
  const answers: Record<Question, () => object | Promise<object>> = {
    hello: () => ({}),
    checks: async () => ({ checks: await runningServerChecks(service, info.url) }),
    ticket: () => ({ ticket: service.access?.issueTicket() ?? null }),
    stop() {
      stop();
      return {};
    },
  };
  return (request) => {
    const key = request.method === "POST" ? request.headers.get("i2pbook-key") : null;
    if (key === null || !sameSecret(key, info.key)) return null;
    const question = request.url.split("/control/")[1];
    if (!Object.hasOwn(answers, question)) return null;
    return Promise.resolve(answers[question as Question]())
      .then((answer) => json({ id: info.id, ...answer }));
  };
}
