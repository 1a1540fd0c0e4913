/** The pages for importing and exporting. */
import { html } from "hono/html";
import { describeProblem } from "../../../db/lists/tally.ts";
import { describeCounts } from "../../../lib/formats/import_counts.ts";
import type { Visit } from "../visit.ts";
import type { Preview } from "../writer.ts";
import {
  badge,
  bookSelect,
  button,
  checkbox,
  type Html,
  page,
  type PageVisit,
  select,
} from "./layout.ts";

const ROWS_SHOWN = 100;

export function transferPage(visit: PageVisit): Response {
  return page(
    visit,
    { title: "Import and export", section: "/transfer" },
    html`
      <h1>Import and export</h1>
      <div class="columns">
        <form class="card stack" method="post" action="/do/preview" enctype="multipart/form-data">
      <h2>Import</h2>
      <label>Files <span class="soft">A hosts.txt, an export, Java I2P's hostsdb.blockfile or router.blindcache.dat, or i2pd's addresses.csv</span>
      <input type="file" name="file" multiple required></label>
      ${bookSelect("as the file says, or router")}
      <p class="soft">i2pd keeps its destinations beside that CSV. To get them too, run <code>i2pbook import</code> on its folder.</p>
      <div><button class="primary">Preview</button></div>
        </form>
        <form class="card stack" action="/api/export">
      <h2>Export</h2>
      ${select("format", "Format", {
        hosts: "hosts.txt, for routers",
        csv: "CSV, for spreadsheets",
        json: "JSON, with everything",
      })}
      ${checkbox("all", "Private names too")}
      ${checkbox("secrets", "Secrets and client keys too (JSON with private names only)")}
      <p class="soft">A hosts.txt holds no notes, and CSV no signed lines. For i2pd's folder, run <code>i2pbook export --format i2pd</code>.</p>
      <div><button>Download</button></div>
        </form>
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

export function previewPage(visit: Visit, { id, source, report }: Preview): Response {
  const changes = report.changes!.map(({ change, name }) =>
    html`<li>${badge(change, change === "added" ? "" : "warn")} ${name}</li>`
  );
  const problems = [...report.warnings, ...report.problems].map((one) =>
    html`<li>${describeProblem(one)}</li>`
  );
  return page(
    visit,
    { title: "Preview", section: "/transfer" },
    html`<h1>Preview of <bdi>${source}</bdi></h1>
<p>Nothing is changed yet. The import would give: <strong>${describeCounts(report)}</strong>.</p>
<div class="actions">${
      button("import", { id }, "Import", { kind: "primary" })
    }<a class="button" href="/transfer">Cancel</a></div>
${listOf("Lines with problems", problems)}${listOf("Names", changes)}`,
  );
}
