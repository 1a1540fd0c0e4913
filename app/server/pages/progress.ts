/** The pages of work that is under way. */
import { html } from "hono/html";
import type { Entry } from "../../../db/mod.ts";
import type { Visit } from "../context.ts";
import type { Underway } from "../jobs/full_probe.ts";
import { button, type Html, page, type PageVisit } from "./layout.ts";

const PROBING = "Checking which sites are up";

export function timeSince(started: number): string {
  const seconds = Math.round((Date.now() - started) / 1000);
  return seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} minutes`;
}

/** `stop` is the form that ends the work. */
export function progressPage(
  visit: Visit,
  title: string,
  { started, progress }: Underway,
  stop?: Html,
): Response {
  const response = page(
    visit,
    { title, isOfProbe: stop !== undefined },
    html`
      <h1>${title}</h1>
      <div class="card stack">
        <progress aria-label="${title}"></progress>
        <p role="status">${progress ?? "Waiting"}, after ${timeSince(started)}.</p>
        <p class="soft">This page reloads itself. The work goes on if you leave it.</p>
        ${stop}
      </div>
    `,
  );
  // Each reload takes the keyboard's focus away, so a page with a Stop button reloads less often.
  response.headers.set("Refresh", stop ? "5" : "1");
  return response;
}

export function probeAllButton(): Html {
  return html`
    <div class="actions">
      ${button("probe", { all: "true" }, "Check which sites are up")}
      <span class="soft">All public names. Thousands can take hours, and you can stop.</span>
    </div>
  `;
}

/** A button that probes the names of these rows. `fields` has `back`, and any filter. */
export function probeNamesButton(
  rows: readonly (readonly Entry[])[],
  fields: Record<string, string | null>,
  text: string,
): Html {
  return button("probe", { names: rows.map(([{ name }]) => name).join(" "), ...fields }, text);
}

/** The probe of all sites: how far it is, or how the last one ended. */
export function probePage(visit: PageVisit): Response {
  const { underway, last } = visit.service.fullProbe;
  if (underway) return progressPage(visit, PROBING, underway, button("stop-probe", {}, "Stop"));
  const notice = last
    ? { text: last.message, warnings: last.warnings, failed: last.failed }
    : undefined;
  return page(
    { ...visit, notice },
    { title: "Which sites are up" },
    html`
      <h1>Which sites are up</h1>
      <p>No check is running. <a href="/?state=up">See the names that were found up</a>.</p>
      ${probeAllButton()}
    `,
  );
}
