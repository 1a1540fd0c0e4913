/** The public registries of names that we know of. Each goes by its b32, which needs no book. */
import { badInput, quote } from "../errors.ts";
import { isI2pUrl, parseFeedUrl } from "./feed_url.ts";

interface Registry {
  readonly name: string;
  readonly origin: string;
  /** The path that a name is appended to, to ask for its jump link. */
  readonly jump: string;
  readonly feed: string;
  readonly aboutFeed: string;
}

const REG_I2P = "http://shx5vqsw7usdaunyzr2qmes2fq37oumybpudrd4jjj4e4vk4uusa.b32.i2p";

/** These addresses and paths come from the routers' source and from other clients. */
const REGISTRIES: readonly Registry[] = [
  {
    name: "notbob.i2p",
    origin: "http://nytzrhrjjfsutowojvxi7hphesskpqqr65wpistz6wa7cpajhp7a.b32.i2p",
    jump: "/cgi-bin/jump.cgi?q=",
    feed: "/hosts.txt",
    aboutFeed: "the names of sites that were up lately",
  },
  {
    name: "reg.i2p",
    origin: REG_I2P,
    jump: "/jump/",
    feed: "/export/hosts.txt",
    aboutFeed: "the whole list of i2pd's default registry",
  },
  {
    name: "stats.i2p",
    origin: "http://kqypgjpjwrphnzebod5ev3ts2vtii6e5tntrg4rnfijqc7rypldq.b32.i2p",
    jump: "/cgi-bin/jump.cgi?a=",
    feed: "/cgi-bin/newhosts.txt",
    aboutFeed: "newly registered names only",
  },
];

/** What an i2pd fetches if its settings name no feed. It is reg.i2p's. */
export const I2PD_BUILT_IN_FEED = `${REG_I2P}/hosts.txt`;

/** A feed that we know of. `url` has a b32 as its host. */
export interface SuggestedFeed {
  readonly url: string;
  readonly name: string;
  readonly about: string;
  readonly subscribed: boolean;
}

/** `subscriptions` are a book's `feeds()`. One under the registry's name counts as the same feed. */
export function suggestedFeeds(subscriptions: readonly { url: string }[]): SuggestedFeed[] {
  return REGISTRIES.map(({ name, origin, feed, aboutFeed }) => ({
    url: origin + feed,
    name,
    about: aboutFeed,
    subscribed: subscriptions.some(({ url }) =>
      url === origin + feed || url === `http://${name}${feed}`
    ),
  }));
}

/** Each is the start of a URL, to which a name is appended. */
export const JUMP_SERVICES: readonly string[] = REGISTRIES.map(({ origin, jump }) => origin + jump);

/** The name of the registry that has that jump service or feed, if it is one that we know of. */
export function registryName(url: string): string | undefined {
  return REGISTRIES.find(({ origin }) => url.startsWith(`${origin}/`))?.name;
}

/** A jump service as people know it: by its registry's name, or else by its host. */
export function serviceName(prefix: string): string {
  return registryName(prefix) ?? new URL(prefix).host;
}

/** A service outside I2P is refused, as the name would leave I2P through an outproxy. */
export function parseJumpService(text: string): string {
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (url?.protocol === "http:" && isI2pUrl(url) && !url.username && !/[\s#]/.test(text)) {
    return parseFeedUrl(url.href, false);
  }
  throw badInput(
    "bad_url",
    `${quote(text)} is no jump service: give an http: URL in I2P, such as http://reg.i2p/jump/`,
  );
}
