/** The link that opens a site, and whether it is likely to work. */
import { html } from "hono/html";
import { type AddResult, type Entry, type Match, shortAddress } from "../../../db/mod.ts";
import { lookUpHost, publicNameOf } from "../../router/known_host.ts";
import type { Visit } from "../context.ts";
import { badge, type Html, type Notice } from "./layout.ts";

type Reachable = Pick<Match, "b32" | "b33" | "encrypted">;

/**
 * The URL that opens a site. It has the site's name only if our proxy runs and gives that name to
 * this site, and else its address. It never has a private name, which a browser with no proxy would
 * give to DNS.
 */
export function siteUrl(
  { service, view, book }: Visit,
  site: Reachable,
  name?: string | null,
  path = "/",
): string {
  const address = shortAddress(site);
  const [first] = service.browser && name ? view.lookup(name).matches : [];
  if (!first || shortAddress(first) !== address) return `http://${address}${path}`;
  const known = book && lookUpHost(book, name!);
  return `http://${known?.isPrivate ? publicNameOf(book!, known) ?? address : name}${path}`;
}

/** Whether it is a port, path and query that can follow a host, and cannot change that host. */
export function isPathOfSite(path: string | null): path is string {
  return Boolean(path) && /^(:\d{1,5})?(\/[!-~]*)?$/.test(path!);
}

/** Where to go once a name has been added, if the form has the `path` that the user was going to. */
export function onwardOf(visit: Visit, added: AddResult, path: string | null): Notice["onward"] {
  if (!isPathOfSite(path)) return undefined;
  const site = { ...added, encrypted: added.b33 !== null };
  return { url: siteUrl(visit, site, added.name, path), atOnce: added.warnings.length === 0 };
}

/** For beside a button that adds a public name and opens it, which Undo cannot wholly take back. */
export function teachingNote({ service }: Visit): Html | null {
  if (!service.naming?.teaches) return null;
  return html`
    <p
      class="soft">Once you open a public name, i2pd keeps it with this address, even if you undo the adding.</p>
  `;
}

export function openButton(visit: Visit, site: Reachable, name?: string | null): Html {
  return html`<a class="button primary" href="${siteUrl(visit, site, name)}">Open site</a>`;
}

/** For a visitor of a public service, whose router does not know the name yet. */
export function jumpButton(name: string): Html {
  return html`<a class="button" href="/jump/${name}" aria-label="Jump link for ${name}">Jump link</a>`;
}

/** Whether the site was up, and when it last was. */
export function stateOf({ state, lastUp }: Pick<Entry, "state" | "lastUp">): Html {
  if (state === "unknown") return html`<span class="soft">Not checked yet</span>`;
  const day = lastUp && html`<time datetime="${lastUp}">${lastUp.slice(0, 10)}</time>`;
  const seen = day && html`<span class="soft">${state === "up" ? "seen" : "last up"} ${day}</span>`;
  return html`${badge(state)} ${seen}`;
}
