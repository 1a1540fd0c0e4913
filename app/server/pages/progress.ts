/** The page of work that is under way. */
import { html } from "hono/html";
import type { Visit } from "../context.ts";
import { page } from "./layout.ts";

export interface Underway {
  readonly title: string;
  readonly started: number;
  progress: string | null;
}

export function progressPage(visit: Visit, { title, started, progress }: Underway): Response {
  const seconds = Math.round((Date.now() - started) / 1000);
  const response = page(
    visit,
    { title },
    html`
      <h1>${title}</h1>
      <div class="card stack">
        <progress aria-label="${title}"></progress>
        <p role="status">${progress ?? "Waiting"}, after ${seconds} s.</p>
        <p class="soft">This page reloads itself. The work goes on if you leave it.</p>
      </div>
    `,
  );
  response.headers.set("Refresh", "1");
  return response;
}
