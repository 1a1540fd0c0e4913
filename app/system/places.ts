/** Where the book and the routers keep their files. */
import { failed } from "../../lib/errors.ts";

function under(variable: string, path: string): string[] {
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
export const SYSTEM_I2PD = { folder: "/var/lib/i2pd", config: "/etc/i2pd/i2pd.conf" };

function routerFolders(): string[] {
  if (Deno.build.os === "windows") {
    return [
      ...["LOCALAPPDATA", "APPDATA"].flatMap((variable) => under(variable, "I2P")),
      ...["APPDATA", "ProgramData"].flatMap((variable) => under(variable, "i2pd")),
    ];
  }
  if (Deno.build.os === "darwin") {
    return ["i2p", "i2pd"].flatMap((name) => under("HOME", `Library/Application Support/${name}`));
  }
  return [
    ...under("HOME", ".i2p"),
    ...under("HOME", ".i2pd"),
    "/var/lib/i2p/i2p-config",
    SYSTEM_I2PD.folder,
  ];
}

/** The routers' data folders on this machine. */
export function findRouterFolders(): string[] {
  try {
    return routerFolders().filter((folder) => {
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
    "i2pbook subscribe http://i2p-projekt.i2p/hosts.txt && i2pbook update",
  ];
}
