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
    <p>From a router on this machine, with its encrypted sites and feeds. Nothing in its folder changes.</p>
    <ul class="rows card">${folders}</ul>
  `;
}

const UPLOAD = html`
  <form class="card stack" method="post" action="/do/preview" enctype="multipart/form-data">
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
    ${select("format", "For", { hosts: "A router: hosts.txt", csv: "A spreadsheet: CSV" })}
    ${checkbox("all", "Private names too")}
    <p class="soft">For i2pd's own folder, run <code>i2pbook export --format i2pd</code>.</p>
    <div><button>Download</button></div>
  </form>
`;

const EVERYTHING = html`
  <details class="card">
    <summary>Merge your book into another</summary>
    <form class="stack" action="/api/export">
      ${hidden({ format: "json", all: "true" })}
      <p>A backup replaces a book. This file adds to one, when that imports it: private names, notes,
        signed lines and feeds.</p>
      ${checkbox("secrets", "Secrets and client keys too")}
      <div><button>Download JSON</button></div>
    </form>
  </details>
`;

const BACKUP = html`
  <div class="card stack">
    <p>One file with the whole book: its history, its private names and its secrets. It is not encrypted.</p>
    <div><a class="button primary" href="/api/backup">Download a backup</a></div>
  </div>
`;

export const RESTORE_FORM: Html = html`
  <form class="stack" method="post" action="/do/restore" enctype="multipart/form-data">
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
      <div class="columns brief">
        <section>
          <h2>To bring names in</h2>
          ${foldersCard()} ${UPLOAD}
        </section>
        <section>
          <h2>To keep your book safe, or move it</h2>
          ${book.exists && BACKUP}
          <details class="card"><summary>Restore a backup</summary>${RESTORE_FORM}</details>
          ${EVERYTHING}
          <h2>To give the names to another program</h2>
          ${EXPORT}
        </section>
      </div>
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
