import { generateKeyFile, signFeedLine } from "../mod.ts";

/** Signed lines, each with an Ed25519 key of its own. One in a hundred moves a name. */
export function signedHosts(count: number): string[] {
  const date = Date.now();
  return Array.from({ length: count }, (_, at) => {
    const move = at % 100 === 0 && { action: "changedest" as const, oldKey: generateKeyFile() };
    return signFeedLine({ name: `site${at}.i2p`, key: generateKeyFile(), date, ...move });
  });
}
