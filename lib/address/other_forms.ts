/** The ways in which other I2P programs write an address. */

/** Each has the address itself as its first group. */
const FORMS: readonly RegExp[] = [
  // BitTorrent's peers and trackers: a destination in a host's place.
  /^(?:[a-z]+:\/\/)?([\w~-]{516,}={0,2})\.i2p(?::\d+)?(?:\/.*)?$/i,
  // The old form of Java's proxy.
  /^http:\/\/i2p\/([\w~-]{516,}={0,2})(?:\/.*)?$/i,
  // A multiaddr, as libp2p has them.
  /^\/garlic(?:32|64)\/([\w~-]+={0,6})(?:\/.*)?$/i,
  // A peer behind the router's SOCKS proxy, as Yggdrasil has them.
  /^socks\w{0,3}:\/\/[^/]+\/([a-z0-9=]+\.b32\.i2p)(?::\d+)?\/?$/i,
];

/** What the `base32` command and most libraries put after a hash. */
const PADDING = /(?<=(?:^|[/@])[a-z2-7]{52})====(?=$|\.b32\.i2p)/i;

/** The address as we write it. Any other text comes back as it is. */
export function inPlainForm(text: string): string {
  const inner = FORMS.map((form) => form.exec(text)?.[1]).find(Boolean) ?? text;
  return inner.replace(PADDING, "");
}

/** The host in a mail address, or in what ssh and git take: `git@example.i2p:me/repo.git`. */
export function withoutUser(text: string): string {
  return /^[^\s/@]{1,255}@([^\s/@:]+\.i2p)(?::\S*)?$/i.exec(text)?.[1] ?? text;
}
