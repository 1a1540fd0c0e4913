/**
 * Files that root writes into a router's folder must belong to the router, or it could not save
 * them again.
 */

type Owner = Pick<Deno.FileInfo, "uid" | "gid">;

/** Gives the file at `path` that owner and group. False if the file is left with another owner. */
export function giveOwner(path: string, { uid, gid }: Owner): boolean {
  const own = Deno.lstatSync(path);
  if (uid === null || own.uid === uid && own.gid === gid) return true;
  try {
    Deno.chownSync(path, uid, gid);
    return true;
  } catch (error) {
    // Only root may give a file away, and some disks know no owners.
    if (error instanceof Deno.errors.NotCapable) throw error;
    return own.uid === uid;
  }
}
