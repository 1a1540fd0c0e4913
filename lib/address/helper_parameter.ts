/**
 * The `i2paddresshelper` of a URL that is on its way to a router, found wherever a router might
 * find it. The rest of the URL stays byte for byte.
 */
import { badInput } from "../errors.ts";
import { parseAddress } from "./address.ts";
import { type SiteAddress, siteOf } from "./site.ts";

const HELPER = /i2paddresshelper=/i;
const STARTS_AS_HELPER = /^i2paddresshelper=/i;

/** A router may decode a parameter's name before it looks at it. */
function decoded(parameter: string): string {
  return parameter.replace(
    /^[^=]+/,
    (name) => name.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16))),
  );
}

function splitQuery(url: string): { start: string; parameters: string[] } {
  const mark = url.indexOf("?");
  if (mark < 0) return { start: url, parameters: [] };
  return { start: url.slice(0, mark), parameters: url.slice(mark + 1).split("&") };
}

export function hasHelper(url: string): boolean {
  return splitQuery(url).parameters.some((one) => HELPER.test(decoded(one)));
}

/** The site that the helper names, and the URL without it. */
export function takeHelper(url: string): { site: SiteAddress; url: string } {
  const { start, parameters } = splitQuery(url);
  const helpers = parameters.map(decoded).filter((one) => HELPER.test(one));
  if (helpers.length !== 1 || !STARTS_AS_HELPER.test(helpers[0])) {
    throw badInput(
      "bad_url",
      "a jump link must have exactly one i2paddresshelper, as a parameter of its own",
    );
  }
  const others = parameters.filter((one) => !HELPER.test(decoded(one)));
  return {
    site: siteOf(parseAddress(helpers[0].replace(STARTS_AS_HELPER, ""))),
    url: others.length > 0 ? `${start}?${others.join("&")}` : start,
  };
}
