/** The page's routes. Every edit is a form that posts and then redirects. */
import type { Context } from "hono";
import type { AddressBook } from "../../db/address_book.ts";
import type { ImportOptions } from "../../db/lists/import.ts";
import type { ImportReport } from "../../db/lists/tally.ts";
import { chunksOf } from "../../lib/encoding/chunks.ts";
import { badInput, I2pError, refused } from "../../lib/errors.ts";
import { describeCounts } from "../../lib/formats/import_counts.ts";
import { readList } from "../../lib/formats/list.ts";
import { LIMITS } from "../../lib/limits.ts";
import { bookOfFile } from "../files/router_folder.ts";
import { type Access, randomToken } from "./access.ts";
import { readForm, redirect, respond, statusOf } from "./http.ts";
import { type Done, Given, OPERATIONS } from "./operations.ts";
import { addPage, arrivalPage, signInPage } from "./pages/forms.ts";
import { homePage } from "./pages/home.ts";
import type { Notice, PageVisit } from "./pages/layout.ts";
import { conflictsPage, feedsPage, historyPage } from "./pages/manage.ts";
import { ICON, STYLE } from "./pages/style.ts";
import { previewPage, transferPage } from "./pages/transfer.ts";
import { ownBook, type Routes, type Visit } from "./visit.ts";

type Call = Context<{ Bindings: Visit }>;

/** An upload between its preview and its import. */
interface Upload {
  readonly id: string;
  readonly files: readonly { name: string; bytes: Uint8Array }[];
  readonly options: ImportOptions;
}

type Said = Omit<Done, "result">;

const NOTICES_KEPT = 20;

function fieldsOf(form: FormData): Given {
  return new Given((field) => {
    const value = form.get(field);
    // A browser sends every line's end as CRLF.
    return typeof value === "string" ? value.replaceAll("\r\n", "\n") : undefined;
  });
}

function importUpload(
  book: AddressBook,
  { files, options }: Upload,
  dryRun: boolean,
): ImportReport {
  const parts = files.map(({ name, bytes }) => ({
    list: readList(chunksOf(bytes)),
    file: files.length > 1 ? name : undefined,
    book: options.book ? undefined : bookOfFile(name),
  }));
  return book.importLists(parts, { ...options, dryRun });
}

function accessOf({ service }: Visit): Access {
  if (service.access) return service.access;
  throw refused("not_found", "there is no such page");
}

/** The one place that a sign-in may lead on to: the Add form, as a jump link has filled it in. */
function nextOf(given: Given): string | undefined {
  const next = given.optional("next");
  return next && /^\/add\?[!-~]*$/.test(next) ? next : undefined;
}

function signIn(c: Call, token: string, next?: string): Response {
  const cookie = accessOf(c.env).signIn(c.req.raw.headers, token.trim());
  if (cookie) return redirect(303, next ?? "/", { "Set-Cookie": cookie });
  return redirect(303, `/sign-in?wrong${next ? `&next=${encodeURIComponent(next)}` : ""}`);
}

export function addSite(routes: Routes): void {
  // Kept here and not in the URL, so that no link can put words on the page.
  const notices = new Map<string, Notice>();
  let upload: Upload | null = null;

  const visitOf = (c: Call): PageVisit => ({
    ...c.env,
    query: Given.inQuery(c.req),
    notice: c.env.book ? notices.get(c.req.query("done") ?? "") : undefined,
  });
  const announce = (path: string, notice: Notice): Response => {
    const id = randomToken().slice(0, 12);
    notices.set(id, notice);
    if (notices.size > NOTICES_KEPT) notices.delete(notices.keys().next().value!);
    return redirect(303, `${path}${path.includes("?") ? "&" : "?"}done=${id}`);
  };
  /** Runs an edit, and offers to undo it if it made a step. */
  const edit = async (book: AddressBook, run: () => Said | Promise<Said>) => {
    const before = book.lastOwnStep;
    const { message, failed, next } = await run();
    const step = book.lastOwnStep;
    return announce(next, { text: message, failed, undo: step === before ? undefined : step! });
  };

  routes.get("/", (c) => {
    const token = c.req.query("token");
    return token === undefined || !c.env.service.access ? homePage(visitOf(c)) : signIn(c, token);
  });
  const asset = (body: string, type: string) => () =>
    respond(body, 200, { "Content-Type": type, "Cache-Control": "max-age=3600" });
  routes.get("/style.css", asset(STYLE, "text/css; charset=utf-8"));
  routes.get("/icon.svg", asset(ICON, "image/svg+xml"));

  routes.get(
    "/sign-in",
    (c) =>
      accessOf(c.env) &&
      signInPage(c.env, {
        wasWrong: c.req.query("wrong") !== undefined,
        next: nextOf(Given.inQuery(c.req)),
      }),
  );
  routes.post(
    "/sign-in",
    async (c) => {
      const given = fieldsOf(await readForm(c.req.raw, LIMITS.bodyBytes));
      return signIn(c, given.optional("token") ?? "", nextOf(given));
    },
  );
  routes.post(
    "/sign-out",
    (c) => redirect(303, "/", { "Set-Cookie": accessOf(c.env).signOut(c.req.raw.headers) }),
  );

  routes.get("/add", (c) => {
    if (c.env.book || !c.env.service.access) return addPage(visitOf(c), ownBook(c.env));
    const next = `/add${new URL(c.req.url).search}`;
    const isFromElsewhere = c.req.header("sec-fetch-site") === "cross-site";
    return isFromElsewhere ? arrivalPage(c.env, next) : signInPage(c.env, { next, status: 401 });
  });
  const pages = {
    feeds: feedsPage,
    conflicts: conflictsPage,
    history: historyPage,
    transfer: transferPage,
  };
  for (const [name, page] of Object.entries(pages)) {
    routes.get(`/${name}`, (c) => page(visitOf(c), ownBook(c.env)));
  }

  for (const [name, operation] of Object.entries(OPERATIONS)) {
    routes.post(`/do/${name}`, async (c) => {
      const book = ownBook(c.env);
      const given = fieldsOf(await readForm(c.req.raw, LIMITS.bodyBytes));
      try {
        return await edit(book, () => operation.run(book, given, c.env.service));
      } catch (error) {
        if (!(error instanceof I2pError) || name !== "add") throw error;
        // The form comes back as it was filled in.
        return addPage(
          { ...c.env, query: given, notice: { text: error.message, failed: true } },
          book,
          statusOf(error),
        );
      }
    });
  }

  routes.post("/do/preview", async (c) => {
    const book = ownBook(c.env);
    const form = await readForm(c.req.raw, LIMITS.uploadBytes);
    const chosen = form.getAll("file").filter((file): file is File =>
      file instanceof File && file.name !== ""
    );
    if (chosen.length === 0) throw badInput("bad_usage", "choose a file to import");
    const files = await Promise.all(
      chosen.map(async (file) => ({ name: file.name, bytes: await file.bytes() })),
    );
    const source = files.map(({ name }) => name).join(", ").slice(0, 200);
    const next = { id: randomToken(), files, options: { book: fieldsOf(form).book(), source } };
    const report = importUpload(book, next, true);
    upload = next;
    return previewPage(c.env, next.id, source, report);
  });
  routes.post("/do/import", async (c) => {
    const book = ownBook(c.env);
    const id = fieldsOf(await readForm(c.req.raw, LIMITS.bodyBytes)).text("id");
    const previewed = upload;
    if (previewed?.id !== id) {
      throw refused("upload_gone", "that upload is no longer held: upload it again");
    }
    return await edit(book, () => {
      const report = importUpload(book, previewed, false);
      upload = null;
      return { message: `Imported: ${describeCounts(report)}.`, next: "/" };
    });
  });
}
