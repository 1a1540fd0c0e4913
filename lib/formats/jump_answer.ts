/**
 * Reads a jump service's answer: a redirect, a meta refresh or a link, in a page that is a
 * stranger's text. Only a jump link for exactly the name that was asked for counts. The
 * shapes of the answers are known from the routers' source and from other clients.
 */
import { parseAddress } from "../address/address.ts";
import { hasHelper, takeHelper } from "../address/helper_parameter.ts";
import { normalizeHost } from "../address/host_name.ts";
import { labelOf, type SiteAddress, siteOf } from "../address/site.ts";
import { attempt, badInput, I2pError } from "../errors.ts";

/** A whole URL, so that one within its query is not found again. */
const URLS = /https?:\/\/([^\s"'<>/?#]*)[^\s"'<>#]*/gi;

const ENTITIES = /&(?:#x([\da-f]{1,4})|#(\d{1,4})|(amp|quot|apos|equals));/gi;
const NAMED_ENTITIES: Record<string, string> = { amp: "&", quot: '"', apos: "'", equals: "=" };

function withoutEntities(text: string): string {
  return text.replace(
    ENTITIES,
    (_, hex, decimal, name) =>
      name
        ? NAMED_ENTITIES[name.toLowerCase()]
        : String.fromCharCode(hex ? parseInt(hex, 16) : Number(decimal)),
  );
}

/**
 * The site that the text's jump links give the name, or null if it has none for the name. No
 * error's message has any of the text in it.
 */
export function readJumpAnswer(name: string, text: string): SiteAddress | null {
  const links = [...withoutEntities(text).matchAll(URLS)]
    .filter(([url, host]) => normalizeHost(host) === name && hasHelper(url));
  if (links.length === 0) return null;
  // A link's visible text often repeats the link, cut short.
  const sites = links.map(([url]) => attempt(() => siteOf(parseAddress(takeHelper(url).helper))))
    .filter((site): site is SiteAddress => !(site instanceof I2pError));
  const different = new Set(sites.map(labelOf)).size;
  if (different === 1) return sites.find(({ destination }) => destination) ?? sites[0];
  throw badInput(
    "bad_answer",
    different === 0 ? "its link has no valid address" : "it gives the name to several sites",
  );
}
