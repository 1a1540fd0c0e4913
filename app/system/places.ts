/** Where the book and the routers keep their files. */
import { failed } from "../../lib/errors.ts";

/**
 * `path` inside the folder that an environment variable names, as a list of one. Empty if it is
 * unset.
 */
export function under(variable: string, path: string): string[] {
  const folder = Deno.env.get(variable);
  return folder ? [`${folder}${Deno.build.os === "windows" ? "\\" : "/"}${path}`] : [];
}

export function defaultBookPath(): string {
  return Deno.env.get("I2PBOOK_DB") || usualBookPath();
}

/** `i2pbook/book.db` in the system's folder for a user's data. */
export function usualBookPath(): string {
  const [path] = Deno.build.os === "windows" ? under("LOCALAPPDATA", "i2pbook\\book.db") : [
    // The XDG specification has a relative path ignored.
    ...under("XDG_DATA_HOME", "i2pbook/book.db").filter((one) => one.startsWith("/")),
    ...under(
      "HOME",
      `${
        Deno.build.os === "darwin" ? "Library/Application Support" : ".local/share"
      }/i2pbook/book.db`,
    ),
  ];
  if (path) return path;
  throw failed("no_home", "there is no home folder to keep the book in: give --db PATH");
}

/** Debian's i2pd keeps its data where no user may look, and its configuration where all may. */
const SYSTEM_I2PD = { data: "/var/lib/i2pd", config: "/etc/i2pd" };

/**
 * Given either of an i2pd's folders, gives both. A package, also Homebrew's under its prefix, keeps
 * data and configuration apart. Any other i2pd has one folder for both.
 */
export function i2pdFolders(either: string): { data: string; config: string } {
  const ending = Object.values(SYSTEM_I2PD).find((one) => either.endsWith(one));
  if (ending === undefined) return { data: either, config: either };
  const prefix = either.slice(0, -ending.length);
  return { data: prefix + SYSTEM_I2PD.data, config: prefix + SYSTEM_I2PD.config };
}

const HOMEBREW_PREFIXES = ["/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"];

function routerFolders(): string[] {
  if (Deno.build.os === "windows") {
    return [
      ...["LOCALAPPDATA", "APPDATA"].flatMap((variable) => under(variable, "I2P")),
      ...["APPDATA", "ProgramData"].flatMap((variable) => under(variable, "i2pd")),
      ...under("USERPROFILE", ".emissary"),
    ];
  }
  const others = [
    ...under("HOME", ".emissary"),
    ...under("HOMEBREW_PREFIX", SYSTEM_I2PD.data.slice(1)),
    ...HOMEBREW_PREFIXES.map((prefix) => prefix + SYSTEM_I2PD.data),
  ];
  if (Deno.build.os === "darwin") {
    const inLibrary = (name: string) => under("HOME", `Library/Application Support/${name}`);
    return [...inLibrary("i2p"), ...inLibrary("i2pd"), ...others];
  }
  return [
    ...under("HOME", ".i2p"),
    ...under("HOME", ".i2pd"),
    ...under("HOME", ".var/app/website.i2pd.i2pd/data/.i2pd"),
    ...others,
    "/var/lib/i2p/i2p-config",
    SYSTEM_I2PD.data,
  ];
}

/** The routers' data folders on this machine. */
export function findRouterFolders(): string[] {
  try {
    return [...new Set(routerFolders())].filter((folder) => {
      try {
        return Deno.statSync(folder).isDirectory;
      } catch (error) {
        // A service's folder may be inside one that only the service can enter.
        return error instanceof Deno.errors.PermissionDenied && folder.startsWith("/var/");
      }
    });
  } catch {
    // Without the permission to look, none are found.
    return [];
  }
}

/** The commands that fill an empty book. */
export function waysToFill(): string[] {
  const quoted = (folder: string): string => /^[\w./-]+$/.test(folder) ? folder : `"${folder}"`;
  return [
    ...findRouterFolders().map((folder) => `i2pbook import ${quoted(folder)}`),
    "i2pbook import hosts.txt",
    "i2pbook feeds --suggested",
  ];
}
