/** Run as root, we must not take a router's files from it: it could never save them again. */

type Owner = Pick<Deno.FileInfo, "uid" | "gid">;

/** Gives a file of ours the other's owner and group. False if its owner must stay as it is. */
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
