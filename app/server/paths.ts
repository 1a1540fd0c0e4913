/** The paths of the pages that edits and links lead to. */

export function entryPath(query: string): string {
  return `/?q=${encodeURIComponent(query)}`;
}

/** The page for a name that no book has. `path` is what the browser has asked for under it. */
export function findPath({ name, path }: { name: string; path?: string | null }): string {
  return `/find?${new URLSearchParams({ name, ...path && { path } })}`;
}
