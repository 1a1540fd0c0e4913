/** Finds Firefox, and keeps a profile of our own for it. No other profile is touched. */
import { delimiter, join } from "node:path";
import { sha256 } from "../../lib/crypto/hash.ts";
import { failed } from "../../lib/errors.ts";
import { FIREFOX_ENVIRONMENT, firefoxPreferences } from "../../lib/formats/firefox_profile.ts";
import { fileInfo, listFolder } from "../files/input.ts";
import { parseEndpoint } from "../router/endpoint.ts";
import { bookFile, pathBeside, textIfAny, writePrivately } from "./beside_book.ts";
import { under } from "./places.ts";

export interface Firefox {
  /** The command that starts Firefox, such as `flatpak run org.mozilla.firefox`. */
  readonly program: readonly string[];
  /** The folder of our profile. */
  readonly profile: string;
}

const SNAP = "/snap/bin/firefox";
const FLATPAK = "org.mozilla.firefox";

function usualPrograms(): string[] {
  if (Deno.build.os === "windows") {
    return ["ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"]
      .flatMap((variable) => under(variable, "Mozilla Firefox\\firefox.exe"));
  }
  const inApplications = "Applications/Firefox.app/Contents/MacOS/firefox";
  return [
    ...onPath("firefox"),
    ...onPath("firefox-esr"),
    ...Deno.build.os === "darwin"
      ? [`/${inApplications}`, ...under("HOME", inApplications)]
      : [SNAP],
  ];
}

function onPath(name: string): string[] {
  const folders = Deno.env.get("PATH")?.split(delimiter).filter(Boolean) ?? [];
  return folders.map((folder) => join(folder, name));
}

/** Ubuntu's /usr/bin/firefox is a short script that starts the Snap. */
function isSnap(program: string): boolean {
  return program.includes("/snap/bin/") || Boolean(textIfAny(program)?.includes(SNAP));
}

/**
 * A Snap or a Flatpak cannot read hidden folders in the home, so the profile goes into its sandbox.
 */
function profileIn(sandbox: string, bookPath: string): string {
  const name = `i2pbook-${sha256(bookFile(bookPath)).toHex().slice(0, 8)}`;
  return under("HOME", `${sandbox}/${name}`)[0] ?? pathBeside(bookPath, "firefox");
}

/** `given` is the user's own choice: a path, or a name on the PATH. */
export function findFirefox(bookPath: string, given?: string): Firefox {
  const candidates = given ? [given, ...onPath(given)] : usualPrograms();
  const program = candidates.find((path) => fileInfo(path)?.isFile);
  if (program) {
    const profile = isSnap(program)
      ? profileIn("snap/firefox/common", bookPath)
      : pathBeside(bookPath, "firefox");
    return { program: [program], profile };
  }
  const flatpaks = [...under("HOME", ".local/share/flatpak"), "/var/lib/flatpak"];
  if (!given && flatpaks.some((folder) => fileInfo(join(folder, "app", FLATPAK)))) {
    return {
      program: ["flatpak", "run", FLATPAK],
      profile: profileIn(`.var/app/${FLATPAK}`, bookPath),
    };
  }
  throw failed(
    "no_firefox",
    `${given ? `there is no program ${given}` : "Firefox was not found"}. Install Firefox, or ` +
      "say where it is with `i2pbook config firefox PATH`",
  );
}

export function hasProfile({ profile }: Firefox): boolean {
  return fileInfo(join(profile, "user.js")) !== null;
}

/** Whether a Firefox that is open has started with other addresses than these. */
function isOutOfDate(profile: string, preferences: string): boolean {
  // Only on Linux can we tell that Firefox is closed: an open profile has a link named "lock".
  const isClosed = Deno.build.os === "linux" &&
    !listFolder(profile).some(({ name }) => name === "lock");
  if (isClosed) return false;
  // Firefox copies the preferences that it has started with into prefs.js.
  const inUse = textIfAny(join(profile, "prefs.js"));
  const addresses = preferences.match(/^.*"network\.proxy\.(http_port|no_proxies_on)".*$/gm)!;
  return inUse !== null && addresses.some((line) => !inUse.includes(line));
}

/** Makes or updates the profile. True if a Firefox that may be open still uses other addresses. */
export function prepareProfile({ profile }: Firefox, proxy: string, pageUrl: string): boolean {
  const preferences = firefoxPreferences(parseEndpoint(proxy), new URL(pageUrl), Date.now());
  writePrivately(join(profile, "user.js"), preferences);
  return isOutOfDate(profile, preferences);
}

/** If that Firefox is open already, this opens a tab in it. */
export function firefoxCommand({ program, profile }: Firefox, url: string): string[] {
  const assignments = Object.entries(FIREFOX_ENVIRONMENT).map((pair) => pair.join("="));
  const prefix = Deno.build.os === "windows" ? [] : ["env", ...assignments];
  return [...prefix, ...program, "--profile", profile, url];
}
