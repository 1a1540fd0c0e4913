/** `setup`. */
import { resolve } from "node:path";
import { IN_MEMORY } from "../../../db/mod.ts";
import { badInput, failed } from "../../../lib/errors.ts";
import { fileInfo } from "../../files/input.ts";
import { browserSteps } from "../../health/checks.ts";
import { configuredFault } from "../../health/router_checks.ts";
import { canRead } from "../../router/configuration.ts";
import { findRouter, type FoundRouter } from "../../router/find_router.ts";
import { autostartMethods } from "../../system/autostart.ts";
import { olderReleaseAt } from "../../system/older_server.ts";
import { findRouterFolders } from "../../system/places.ts";
import {
  findServers,
  hasPort,
  isPortTaken,
  signInLink,
  stopServers,
} from "../../system/running.ts";
import type { ServerInfo } from "../../system/server_file.ts";
import { openBook } from "../book.ts";
import { command } from "../command.ts";
import type { Context } from "../context.ts";
import { DEFAULT_PORT } from "../flags.ts";
import type { Output } from "../print/output.ts";
import { say } from "../print/wrap.ts";
import { choose } from "../prompt.ts";
import { environmentTexts, SettingsFile, settingsFor, variableOf } from "../settings.ts";
import { type Outcome, type PlanItem, planSetup } from "../setup_plan.ts";
import { printChecks, type Status, statusOf } from "./status.ts";

/**
 * Throws if an older release's server has the port. Otherwise `setup` would pick the next free
 * port, and the browser would go on using the old server.
 */
async function checkNoOlderServer(port: number, servers: readonly ServerInfo[]): Promise<void> {
  const canRestart = servers.some((one) =>
    hasPort(one, port) && one.isUnattended && one.program === Deno.mainModule
  );
  const release = !canRestart && isPortTaken(port) && await olderReleaseAt(port);
  if (!release) return;
  throw failed(
    "older_server",
    `nothing was changed: a server of i2pbook ${release} has port ${port}. End it ` +
      "where you started it, or from release 1.2 on with `i2pbook stop`, and run setup again",
  );
}

function showItem(out: Output, { text, details = [] }: PlanItem, lead: string): void {
  say(out, details.length > 0 ? `${text}:` : `${text}.`, lead);
  for (const line of details) say(out, line, " ".repeat(lead.length + 2));
}

const ALL_OR_SOME = ["yes", "no", "choose"];

/** Shows the plan, and gives the items that the user agrees to. */
function agreedOf(out: Output, plan: PlanItem[], { asks }: { asks: boolean }): PlanItem[] {
  if (plan.length === 0) return plan;
  const { offers = [], usual = [] } = Object.groupBy(
    plan,
    ({ isOffer }) => isOffer ? "offers" : "usual",
  );
  if (usual.length > 0) say(out, "The plan:");
  usual.forEach((item, at) => showItem(out, item, `  ${at + 1}. `));
  if (offers.length > 0) say(out, "Only if you choose item by item:");
  for (const item of offers) showItem(out, item, "  -  ");
  const answer = asks ? choose("Go ahead? Type c to choose item by item.", ALL_OR_SOME) : "yes";
  if (answer !== "choose") return answer === "yes" ? usual : [];
  const agreed = [];
  for (const item of plan) {
    const answers = item.isOffer ? ["no", "yes"] : ["yes", "no"];
    if (choose(`${item.text}?`, answers) === "yes") agreed.push(item);
    else if (item.isNeeded) {
      say(out, "The rest of the plan needs that, and is left out.");
      break;
    }
  }
  return agreed;
}

/**
 * If the router's proxy does not answer, puts in the cause from this router's configuration. The
 * server's own check reads only the usual folders, and would miss a --router-folder.
 */
function withCause(status: Status, router: FoundRouter | null, savedProxy?: string): Status {
  const fault = router && savedProxy && (router.isRunning || savedProxy === router.proxy) &&
    configuredFault(router, savedProxy);
  const checks = status.checks.map((check) =>
    check.name === "router-proxy" && !check.ok && fault || check
  );
  return { ...status, checks };
}

/** Prints the checks, and last what the user must still do, so that it does not scroll away. */
function printEnding(
  out: Output,
  status: Status,
  { importCommand, signIn }: Outcome & { signIn?: string },
): void {
  const checks = status.checks.filter(({ name }) => name !== "browser");
  out.line();
  printChecks(out, checks);
  out.line();
  say(out, "`i2pbook add my-name.i2p SITE --private` gives a site a name of your own.");
  say(out, "`i2pbook open` opens the book, and `i2pbook status` says what is wrong.");
  out.line();
  out.line("What is left for you to do:", "bold");
  const fault = checks.find(({ name, ok }) => !ok && name !== "feeds");
  if (fault) say(out, `${fault.advice}.`, "- ");
  if (status.proxy) {
    say(out, "Run `i2pbook browse`, which starts a Firefox that is set up for I2P.", "- ");
    say(out, `Or give your own I2P browser the HTTP proxy ${status.proxy}:`, "- ");
    for (const [browser, step] of Object.entries(browserSteps(status.proxy))) {
      say(out, step, `    ${browser.padEnd(10)}`);
    }
  }
  if (signIn) {
    say(out, "This link signs that browser in, once, within an hour:", "  ");
    out.line(`  ${signIn}`);
  }
  if (!importCommand) return;
  say(out, "You may not read the router's folder. This imports it, and copies no key:", "- ");
  out.line(`  ${importCommand}`);
}

async function remove({ out, bookPath }: Context): Promise<void> {
  const removed = autostartMethods().map((method) => method.disable(bookPath)).includes(true);
  const servers = await stopServers(bookPath);
  out.result({ removed, stopped: servers.length > 0 }, () => {
    out.line("No server of this book runs now, or starts at login.");
    out.line("The book and its settings stay. Set your browser's proxy back to the router's.");
  });
}

function routerFolders(given: string | undefined): string[] {
  if (given === undefined) return findRouterFolders();
  if (fileInfo(given)?.isDirectory) return [resolve(given)];
  throw badInput("no_such_file", `${given} is not a folder`);
}

const setup = command({
  usage: "setup",
  summary: "find the router, import its names, and keep the server running",
  details: "It shows its plan and asks first. It changes no setting of the router or the browser.",
  flags: {
    yes: {
      help: "carry out the plan without asking; this takes no suggested feed and no i2p-only",
    },
    noAutostart: { help: "do not have the server start at login" },
    routerFolder: { takes: "folder", help: "the router's data folder, if it is in no usual place" },
    remove: { help: "stop the server, and end its start at login" },
  },
  examples: ["setup", "setup --yes --no-autostart", "setup --remove"],
  async run(context, _, flags) {
    const { out, bookPath } = context;
    if (bookPath === IN_MEMORY) throw badInput("bad_usage", "a book in memory cannot be set up");
    if (flags.remove) return await remove(context);
    const file = new SettingsFile(bookPath);
    file.values();
    if (!flags.yes && !Deno.stdin.isTerminal()) {
      throw badInput("bad_usage", "nothing was changed: run setup at a terminal, or give --yes");
    }
    const { servers } = await findServers(bookPath);
    await checkNoOlderServer(settingsFor(bookPath).port ?? DEFAULT_PORT, servers);

    const router = await findRouter(routerFolders(flags.routerFolder));
    const running = `${router?.isRunning ? "" : "not "}running`;
    say(
      out,
      router
        ? `Found ${router.kind} in ${router.folder}. It is ${running}.`
        : "Found no router's folder, so its usual ports are assumed. See --router-folder.",
    );
    if (router && !canRead(router.folder)) {
      say(out, "You may not read its settings, so its usual ports are assumed.");
    }
    for (const variable of environmentTexts().keys().map(variableOf)) {
      out.warn(`${variable} comes before what is saved, but a start at login does not see it`);
    }
    const [asks, startsAtLogin] = [!flags.yes, !flags.noAutostart];
    const plan = planSetup(context, { file, router, servers, asks, startsAtLogin });
    const agreed = agreedOf(out, plan, { asks });
    if (agreed.length === 0 && plan.some(({ isOffer }) => !isOffer)) {
      return out.result({ router }, "Nothing was changed.");
    }
    {
      using book = openBook(context);
      book.create();
    }
    const outcome: Outcome = {};
    for (const item of agreed) Object.assign(outcome, await item.run());

    const status = withCause(await statusOf(context), router, file.values().proxy);
    const [server] = (await findServers(bookPath)).servers;
    const signIn = server && !server.isPublic ? await signInLink(server, "slow-ticket") : undefined;
    out.result(
      { ...status, router, autostart: null, ...outcome, signIn },
      () => printEnding(out, status, { ...outcome, signIn }),
    );
  },
});

export default [setup];
