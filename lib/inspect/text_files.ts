/** What a text file's lines look like. A file may be anything, so it takes more than pasted text does. */
import { isSignedLine } from "../formats/feed_line.ts";

/** The lines that are neither blank nor comments. A command that starts with `#!` is no comment. */
export function contentLines(text: string): string[] {
  return text.split(/[\r\n]+/).map((line) => line.trim())
    .filter((line) => line !== "" && (line[0] !== "#" || isFeedLine(line)));
}

/** Whether a line is meant as a signed one. A script's first line has `#!` too. */
export function isFeedLine(line: string): boolean {
  const text = line.trim();
  return isSignedLine(text) &&
    /^[^\s=,;"{[]{1,255}\s*=[^#]{500,}#!|^[^=#,;"{[]{1,255}\.i2p\s*=[^#]*#!|^#!(.*#)?(sig|action)=/i
      .test(text);
}

/** Whether the lines are meant as one address, named or not, even a mistyped or wrapped one. */
export function isOneAddress(lines: readonly string[]): boolean {
  const [first = "", ...rest] = lines;
  if (rest.length > 0) {
    return /^[^\s=]{1,99}\.i2p\s*=/i.test(first) && first.length < 500 &&
      rest.every((line) => /^[\w~=-]+$/.test(line));
  }
  return /^\S+\.i2p\s*=|^[^\s,;]+\.b32\.i2p\/?$|^\S+[?&]i2paddresshelper=\S*$/i.test(first) ||
    /^([0-9a-f]{64}|[a-z2-7]{52}|[a-z2-7]{56}|[A-Za-z0-9~-]{43}(=|%3d)?)$/i.test(first);
}
