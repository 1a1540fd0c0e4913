/** The pages for importing and exporting. */
import { html } from "hono/html";
import { type AddressBook, summariseProblems } from "../../../db/mod.ts";
import { describeCounts } from "../../../lib/formats/import_counts.ts";
import { findRouterFolders } from "../../system/places.ts";
import type { Visit } from "../context.ts";
import type { Body } from "../http.ts";
import type { Preview } from "../jobs/writer.ts";
import { bookChoice } from "./books.ts";
import {
  badge,
  button,
  checkbox,
  hidden,
  type Html,
  page,
  type PageVisit,
  select,
} from "./layout.ts";

const ROWS_SHOWN = 100;

function foldersCard(): Html | false {
  const folders = findRouterFolders().map((folder) =>
    html`
      <li>
        <div><code>${folder}</code></div>
        ${button("preview", { folder }, "Preview", { label: `Preview ${folder}` })}
      </li>
    `
  );
  return folders.length > 0 && html`
    <h2>Routers on this machine</h2>
    <p>Bring in a router's names, encrypted sites and subscriptions. Nothing in its folder changes.</p>
    <ul class="rows card">${folders}</ul>
  `;
}

const UPLOAD = html`
  <form class="card stack" method="post" action="/do/preview" enctype="multipart/form-data">
    <h2>Import files</h2>
    <label>Files
      <span class="soft">A hosts.txt, an export, a router's book, bookmarks, or any text with addresses in it</span>
      <input type="file" name="file" multiple required>
    </label>
    ${bookChoice("", {
      title: "As the file says",
      about: "Router, but names that it marks as private stay so.",
    })}
    <p class="soft">i2pd keeps its destinations beside its addresses.csv. To get them too, import its folder.</p>
    <div><button class="primary">Preview</button></div>
  </form>
`;

const EXPORT = html`
  <form class="card stack" action="/api/export">
    <h2>Export the names</h2>
    ${select("format", "Format", { hosts: "hosts.txt, for routers", csv: "CSV, for spreadsheets" })}
    ${checkbox("all", "Private names too")}
    <p class="soft">A hosts.txt holds no notes, and CSV no signed lines. For i2pd's folder, run <code>i2pbook export --format i2pd</code>.</p>
    <div><button>Download</button></div>
  </form>
`;

const EVERYTHING = html`
  <form class="card stack" action="/api/export">
    <h2>JSON, with everything</h2>
    ${hidden({ format: "json", all: "true" })}
    <p>Private names, notes, signed lines and subscriptions, for another book to import.</p>
    ${checkbox("secrets", "Secrets and client keys too")}
    <div><button>Download JSON</button></div>
  </form>
`;

const BACKUP = html`
  <section class="card stack">
    <h2>Backup</h2>
    <p>The whole book, with its history, its private names and its secrets.</p>
    <div><a class="button" href="/api/backup">Download a backup</a></div>
  </section>
`;

export const RESTORE_FORM: Html = html`
  <form class="card stack" method="post" action="/do/restore" enctype="multipart/form-data">
    <h2>Restore a backup</h2>
    <label>Backup file
      <span class="soft">It takes your book's place. Your book as it is now is kept as a file beside it</span>
      <input type="file" name="file" required>
    </label>
    <label class="check"><input type="checkbox" name="sure" required> Replace my book with it</label>
    <div><button class="danger">Restore</button></div>
  </form>
`;

export function transferPage(visit: PageVisit, book: AddressBook): Response {
  return page(
    visit,
    { title: "Import and export", section: "/transfer" },
    html`
      <h1>Import and export</h1>
      ${foldersCard()}
      <div class="columns">${UPLOAD}${EXPORT}</div>
      <div class="columns">${book.exists && BACKUP}${RESTORE_FORM}${EVERYTHING}</div>
    `,
  );
}

function listOf(heading: string, items: Html[]): Html | false {
  const more = items.length > ROWS_SHOWN && html`<li class="soft">and more</li>`;
  return items.length > 0 && html`
    <section class="card">
      <h2>${heading}</h2>
      <ul class="bare">${items.slice(0, ROWS_SHOWN)}${more}</ul>
    </section>
  `;
}

export function previewPage(
  visit: Visit,
  id: string,
  { source, report }: Omit<Preview, keyof Body>,
): Response {
  const changes = report.changes!.map(({ change, name }) =>
    html`<li>${badge(change, change === "added" ? "" : "warn")} ${name}</li>`
  );
  const problems = summariseProblems([...report.warnings, ...report.problems])
    .map((text) => html`<li>${text}</li>`);
  return page(
    visit,
    { title: "Preview", section: "/transfer" },
    html`<h1>Preview of <bdi>${source}</bdi></h1>
<p>Nothing is changed yet. The import would give: <strong>${describeCounts(report)}</strong>.</p>
<div class="actions">${
      button("import", { id }, "Import", { kind: "primary" })
    }<a class="button" href="/transfer">Cancel</a></div>
${listOf("About its lines", problems)}${listOf("Names", changes)}`,
  );
}
