/** The page's routes. Every edit is a form that posts and then redirects. */
import type { Context } from "hono";
import type { AddressBook, AddResult } from "../../../db/mod.ts";
import { readPastedName } from "../../../lib/address/pasted.ts";
import { attempt, I2pError, refused } from "../../../lib/errors.ts";
import { LIMITS } from "../../../lib/limits.ts";
import { forPage } from "../../advice.ts";
import { askableName } from "../../router/ask_services.ts";
import { ICON } from "../../style.ts";
import { within } from "../../waiting.ts";
import { randomToken } from "../access.ts";
import { isFullProbe, operate, ownBook, ownWriter, type Routes, type Visit } from "../context.ts";
import { queryOf, readFields } from "../fields.ts";
import { readBody, readForm, redirect, respond, statusOf } from "../http.ts";
import { OPERATIONS } from "../jobs/operations.ts";
import type { Edited, Preview } from "../jobs/writer.ts";
import { conflictsPage } from "../pages/conflicts.ts";
import { errorPage, replaceForm } from "../pages/error_pages.ts";
import { feedsPage, historyPage } from "../pages/feeds_and_history.ts";
import { findPage } from "../pages/find.ts";
import { addPage } from "../pages/forms.ts";
import { homePage, namesPage } from "../pages/home.ts";
import type { Notice, PageVisit } from "../pages/layout.ts";
import { isPathOfSite, onwardOf } from "../pages/open.ts";
import { probePage } from "../pages/progress.ts";
import { statusPage } from "../pages/status.ts";
import { STYLE } from "../pages/style.ts";
import { previewPage, transferPage } from "../pages/transfer.ts";
import { findPath } from "../paths.ts";
import { RecentMap } from "../recent_map.ts";
import { type FinalPage, PROGRESS_PAGE_AFTER, Tasks } from "./long_forms.ts";
import { addSignIn } from "./sign_in.ts";

type Call = Context<{ Bindings: Visit }>;

const NOTICES_KEPT = 20;

/** The page of ours that a form asks to be led back to. */
function backOf(given: URLSearchParams): string | undefined {
  const back = given.get("back");
  return back && /^\/(conflicts|find|names)?(\?[!-~]*)?$/.test(back) ? back : undefined;
}

export function addPageRoutes(routes: Routes): void {
  // Notices are kept here, with only an id in the URL, so that no link can put words on the page.
  const notices = new RecentMap<string, Notice>(NOTICES_KEPT);
  const tasks = new Tasks();

  const visitOf = (c: Call): PageVisit => ({
    ...c.env,
    query: queryOf(c.req.raw),
    signal: c.req.raw.signal,
    notice: c.env.book ? notices.get(c.req.query("done") ?? "") : undefined,
  });
  /** Leads to the page that says what was done, and offers to undo it if it made a step. */
  const announce = (
    { message, warnings, failed, next, step }: Edited,
    onward?: Notice["onward"],
  ): FinalPage => {
    const id = randomToken().slice(0, 12);
    notices.set(id, { text: message, warnings, failed, undo: step, onward });
    return () => redirect(303, `${next}${next.includes("?") ? "&" : "?"}done=${id}`);
  };

  const { requireSignIn, signInByLink } = addSignIn(routes);
  routes.get("/", signInByLink, (c) => homePage(visitOf(c)));
  routes.get("/names", (c) => namesPage(visitOf(c)));
  const asset = (body: string, type: string) => () =>
    respond(body, 200, { "Content-Type": type, "Cache-Control": "max-age=3600" });
  routes.get("/style.css", asset(STYLE, "text/css; charset=utf-8"));
  routes.get("/icon.svg", asset(ICON, "image/svg+xml"));

  const pages: Record<
    string,
    (visit: PageVisit, book: AddressBook) => Response | Promise<Response>
  > = {
    add: addPage,
    feeds: feedsPage,
    conflicts: conflictsPage,
    history: historyPage,
    transfer: transferPage,
    probe: probePage,
    find: findPage,
    // The front page, for links from other sites. Those carry no cookie, and "/" would show the
    // public list. Here `requireSignIn` first has the browser come again with its cookie.
    home: () => redirect(303, "/"),
    progress: (visit) => tasks.show(visit, visit.query.get("task") ?? ""),
  };
  for (const [name, page] of Object.entries(pages)) {
    routes.get(`/${name}`, requireSignIn, (c) => page(visitOf(c), ownBook(c.env)));
  }
  routes.get(
    "/status",
    requireSignIn,
    (c) =>
      statusPage(visitOf(c), ownBook(c.env), c.env.service.pageUrl ?? new URL(c.req.url).origin),
  );

  routes.post("/do/stop-probe", async (c) => {
    ownBook(c.env);
    await within(PROGRESS_PAGE_AFTER, c.env.service.fullProbe.stop());
    return redirect(303, "/probe");
  });

  for (const action of ["ask", "stop-ask"]) {
    routes.post(`/do/${action}`, async (c) => {
      const [book, given] = [ownBook(c.env), await readForm(c.req.raw)];
      const [name, { inquiries }] = [readPastedName(given.get("name") ?? ""), c.env.service];
      if (action === "ask") inquiries.start(book, name);
      else inquiries.of(name)?.stop();
      await within(PROGRESS_PAGE_AFTER, Promise.resolve(inquiries.of(name)?.ended));
      return redirect(303, findPath({ name, path: given.get("path") }));
    });
  }

  routes.post("/do/try-router", async (c) => {
    const [book, given] = [ownBook(c.env), await readForm(c.req.raw)];
    const [name, path] = [askableName(book, given.get("name") ?? ""), given.get("path")];
    c.env.service.naming?.leaveToRouter(name);
    const onward = { url: `http://${name}${isPathOfSite(path) ? path : "/"}`, atOnce: true };
    const message = "The request goes to your router.";
    return announce({ result: {}, message, next: findPath({ name, path }) }, onward)();
  });

  /** A refused form comes back as it was filled in, or with an offer to replace. */
  const refusal = (c: Call, name: string, given: URLSearchParams, error: unknown): FinalPage => {
    if (!(error instanceof I2pError)) throw error;
    if (name === "add") {
      const notice = { text: forPage(error), failed: true };
      const visit = { ...visitOf(c), query: given, notice };
      return () => addPage(visit, ownBook(visit), statusOf(error));
    }
    if (error.remedy !== "replace") throw error;
    return () => errorPage(c.env, error, replaceForm(name, given));
  };

  for (const [name, operation] of Object.entries(OPERATIONS)) {
    routes.post(`/do/${name}`, async (c) => {
      ownBook(c.env);
      const given = await readForm(c.req.raw);
      // The page's forms share fields, so one that this edit lacks is no cause for a warning.
      const values = attempt(() => readFields(operation.fields, given).values);
      if (values instanceof I2pError) return refusal(c, name, given, values)();
      if (isFullProbe(name, values)) {
        // An error is dropped here: /probe shows how the probe ended, or that one is running
        // already.
        await within(PROGRESS_PAGE_AFTER, operate(c.env, name, values).catch(() => {}));
        return redirect(303, "/probe");
      }
      return tasks.start(operation.doing ?? "Saving", async (progress) => {
        try {
          const edited = await operate(c.env, name, values, { progress });
          const onward = name === "add"
            ? onwardOf(c.env, edited.result as AddResult, given.get("path"))
            : undefined;
          return announce({ ...edited, next: backOf(given) ?? edited.next }, onward);
        } catch (error) {
          return refusal(c, name, given, error);
        }
      });
    });
  }

  routes.post("/do/restore", async (c) => {
    const [writer, form] = [ownWriter(c.env), await readBody(c.req.raw, LIMITS.uploadBytes)];
    return tasks.start("Restoring", async () => announce(await writer.call("restore", form)));
  });

  let previewed: Preview & { id: string } | null = null;
  routes.post("/do/preview", async (c) => {
    const [writer, form] = [ownWriter(c.env), await readBody(c.req.raw, LIMITS.uploadBytes)];
    return tasks.start("Reading the list", async (progress) => {
      const [id, preview] = [randomToken(), await writer.call("preview", form, { progress })];
      previewed = { id, ...preview };
      const { source, report } = preview;
      return () => previewPage(c.env, id, { source, report });
    });
  });
  routes.post("/do/import", async (c) => {
    const [writer, id] = [ownWriter(c.env), (await readForm(c.req.raw)).get("id")];
    if (previewed?.id !== id) {
      throw refused("upload_gone", "that upload is no longer held: upload it again");
    }
    // A copy, as the bytes are moved to the writer thread, and are needed again if the import
    // fails.
    const form = { bytes: previewed.bytes.slice(), type: previewed.type };
    return tasks.start("Importing", async (progress) => {
      const edited = await writer.call("importPreviewed", form, { progress });
      if (previewed?.id === id) previewed = null;
      return announce(edited);
    });
  });
}
