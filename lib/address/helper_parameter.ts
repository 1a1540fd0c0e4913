/**
 * The `i2paddresshelper` of a URL that is on its way to a router, found wherever a router might
 * find it. The rest of the URL stays byte for byte. One within another parameter's value is none:
 * that URL goes on to the router, though i2pd may answer it with an error.
 */
import { badInput } from "../errors.ts";

/** Java I2P also takes ";" to part two parameters. */
const BEFORE_PARAMETER = /(?=[&;])/;

/** A router may decode a parameter's name before it looks at it. */
function isHelper(parameter: string): boolean {
  const name = /^[?&;]([^=]*)=/.exec(parameter)?.[1] ?? "";
  const decoded = name.replace(
    /%([0-9a-f]{2})/gi,
    (_, hex) => String.fromCharCode(parseInt(hex, 16)),
  );
  return decoded.toLowerCase() === "i2paddresshelper";
}

/** Each parameter has the mark before it: "?", "&" or ";". */
function splitQuery(url: string): { start: string; parameters: string[] } {
  const mark = url.indexOf("?");
  if (mark < 0) return { start: url, parameters: [] };
  return { start: url.slice(0, mark), parameters: url.slice(mark).split(BEFORE_PARAMETER) };
}

export function hasHelper(url: string): boolean {
  return splitQuery(url).parameters.some(isHelper);
}

/** The helper's value, and the URL without it. */
export function takeHelper(url: string): { helper: string; url: string } {
  const { start, parameters } = splitQuery(url);
  const helpers = parameters.filter(isHelper);
  if (helpers.length !== 1) {
    throw badInput("bad_url", "a jump link must have exactly one i2paddresshelper");
  }
  const query = parameters.filter((one) => !isHelper(one)).join("").replace(/^[&;]/, "?");
  return { helper: helpers[0].slice(helpers[0].indexOf("=") + 1), url: start + query };
}
