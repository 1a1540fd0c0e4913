import { html, raw } from "hono/html";
import type { Entry } from "../../../db/mod.ts";
import { unicodeName } from "../../../lib/address/host_name.ts";
import { printable } from "../../../lib/encoding/text.ts";
import type { ErrorReport } from "../../../lib/errors.ts";
import { shortTime } from "../../../lib/time.ts";
import { forPage } from "../../advice.ts";
import type { Visit } from "../context.ts";
import { htmlResponse } from "../http.ts";
import { entryPath } from "../paths.ts";

/** Markup made by `html`, which escapes every value that is not such markup itself. */
export type Html = ReturnType<typeof html>;

/** What came of an edit. `undo` is the step that it made. */
export interface Notice {
  readonly text: string;
  readonly warnings?: readonly ErrorReport[];
  readonly failed?: boolean;
  readonly undo?: number;
  /**
   * The URL that the user was going to. With `atOnce` the browser goes on by itself, as there is no
   * warning to read.
   */
  readonly onward?: { readonly url: string; readonly atOnce: boolean };
}

export interface PageVisit extends Visit {
  readonly query: URLSearchParams;
  /** Aborts when the visitor closes the connection. */
  readonly signal: AbortSignal;
  readonly notice?: Notice;
}

export interface PageOptions {
  readonly title: string;
  /** The path of the current item of the navigation. */
  readonly section?: string;
  readonly status?: number;
  readonly search?: string;
  /** Whether it has links to further pages, with the id `pages`. */
  readonly hasPages?: boolean;
  /**
   * Whether the page itself shows the probe of all sites, so that the banner for it is left out.
   */
  readonly isOfProbe?: boolean;
}

export function sentence(text: string): string {
  // A name or a URL at the start keeps its case.
  const start = /^\S*[./]\w/.test(text) ? text : text[0].toUpperCase() + text.slice(1);
  return /[.?]$/.test(start) ? start : `${start}.`;
}

export function hidden(fields: Record<string, string | number | null>): Html[] {
  return Object.entries(fields).filter(([, value]) => value !== null)
    .map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);
}

/** A form that is one button. `label` says more to a screen reader, where rows repeat the text. */
export function button(
  operation: string,
  fields: Record<string, string | number | null>,
  text: string,
  { kind = "", label = text } = {},
): Html {
  return html`
    <form method="post"
      action="/do/${operation}">${hidden(
        fields,
      )}<button class="${kind}" aria-label="${label}">${text}</button></form>
  `;
}

export function checkbox(name: string, text: string, checked = false): Html {
  return html`<label class="check"><input type="checkbox" name="${name}" ${
    checked && raw("checked")
  }> ${text}</label>`;
}

export function select(
  name: string,
  label: string,
  options: Record<string, string> | ReadonlyMap<string, string>,
  chosen = "",
): Html {
  const items = (options instanceof Map ? [...options] : Object.entries(options)).map((
    [value, text],
  ) => html`<option value="${value}" ${value === chosen && raw("selected")}>${text}</option>`);
  return html`<label>${label} <select name="${name}">${items}</select></label>`;
}

export function badge(text: string, kind: string = text): Html {
  return html`<span class="badge ${kind}">${text}</span>`;
}

export function time(iso: string): Html {
  return html`<time datetime="${iso}">${shortTime(iso)} UTC</time>`;
}

/** Where an entry came from, and when. */
export function originOf({ source, added, modified }: Entry): Html {
  const changed = modified && html`, changed ${time(modified)}`;
  return html`<bdi>${source}</bdi>, added ${time(added!)}${changed}`;
}

export function copyable(text: string | null): Html | null {
  return text ? html`<code class="whole">${text}</code>` : null;
}

/**
 * A name in ASCII, and then its Unicode form if it has one. Unicode alone could pass for another
 * name.
 */
export function nameText(name: string): Html {
  const unicode = unicodeName(name);
  return html`${name}${
    unicode && html`
      <bdi class="soft">(${printable(unicode)})</bdi>
    `
  }`;
}

export function nameLink(name: string): Html {
  return html`<a href="${entryPath(name)}">${nameText(name)}</a>`;
}

export function nameLinks(names: readonly string[]): Html {
  return html`${names.map((name, at) => html`${at > 0 && ", "}${nameLink(name)}`)}`;
}

function navigation({ book, service }: Visit, section: string | undefined): Html {
  const link = (path: string, text: string | Html): Html =>
    html`<a href="${path}" ${path === section && raw('aria-current="page"')}>${text}</a>`;
  if (!book) {
    return html`${link("/names", "Names")}${link("/hosts.txt", "hosts.txt")}${
      service.access && link("/sign-in", "Sign in")
    }`;
  }
  const conflicts = book.conflictCount();
  return html`${[
    link("/names", "Names"),
    link("/add", "Add"),
    link("/feeds", "Feeds"),
    link(
      "/conflicts",
      html`Conflicts${
        conflicts > 0 && html`
          ${badge(String(conflicts), "warn")}
        `
      }`,
    ),
    link("/history", "History"),
    link("/transfer", "Import and export"),
    link("/status", "Status"),
  ]}<form method="post" action="/sign-out"><button class="plain">Sign out</button></form>`;
}

function noticeOf({ text, warnings = [], failed, undo, onward }: Notice): Html {
  const minding = warnings.map((warning) => ` Mind that ${forPage(warning)}.`);
  return html`<div class="notice ${failed && "failed"}" role="${failed ? "alert" : "status"}"><p>${
    [sentence(text), ...minding].join("")
  }</p>${onward && html`<a class="button primary" href="${onward.url}">Go on to the site</a>`}${
    undo && button("revert", { step: undo }, "Undo")
  }</div>`;
}

/** The banner on each of the owner's pages, for as long as all sites are being checked. */
function probeBanner({ book, service }: Visit): Html | null {
  const underway = book && service.fullProbe.underway;
  return underway && html`
    <div class="notice busy">
      <p><a href="/probe">Checking which sites are up</a>. ${underway.progress &&
        `${underway.progress}.`}</p>
      ${button("stop-probe", {}, "Stop")}
    </div>
  `;
}

export function page(
  visit: Visit & { notice?: Notice },
  options: PageOptions,
  content: Html,
): Response {
  const { title, section, status, search = "", hasPages, isOfProbe } = options;
  // Over plain HTTP to another machine, only a form's Origin shows that it is ours, and
  // "no-referrer" would blank that. Neither policy tells another site anything.
  const referrerPolicy = visit.service.pageUrl ? "same-origin" : "no-referrer";
  const document = html`
    <!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta name="referrer" content="${referrerPolicy}">
        <title>${title} – i2pbook</title>
        <link rel="stylesheet" href="/style.css">
        <link rel="icon" href="/icon.svg">
      </head>
      <body>
        <a class="skip" href="#main">Skip to the content</a>
        ${hasPages && html`<a class="skip" href="#pages">Skip to the paging</a>`}
        <header>
          <a class="brand" href="/"><img src="/icon.svg" alt="" width="26" height="26"> i2pbook</a>
          <nav aria-label="Sections">${navigation(visit, section)}</nav>
          <form action="/" role="search">
            <input type="search" name="q" value="${search}"
              aria-label="Name, URL, b32, b33, destination, hash or key"
              placeholder="Name, URL, b32, b33, destination, hash or key" autocomplete="off"
              autocapitalize="none" spellcheck="false">
            <button class="primary">Find</button>
          </form>
        </header>
        <main id="main">${!isOfProbe && probeBanner(visit)}${visit.notice &&
          noticeOf(visit.notice)}${content}</main>
      </body>
    </html>
  `;
  const response = htmlResponse(String(document), status);
  response.headers.set("Referrer-Policy", referrerPolicy);
  // Our CSP lets a form redirect only to our own origin, so this page sends the browser on to the
  // site.
  const onward = visit.notice?.onward;
  if (onward?.atOnce) response.headers.set("Refresh", `0; url=${onward.url}`);
  return response;
}
