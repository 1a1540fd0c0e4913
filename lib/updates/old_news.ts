/** The unsigned news.xml from before I2P 0.9.17, which is HTML with two special elements. */
import { badInput } from "../errors.ts";
import type { News, UpdateLinks } from "./news.ts";
import { isSafeLink } from "./xml.ts";

/** The attributes of an element on one line, which may stand in a comment. Keys have no case. */
function attributesOf(text: string, element: string): (key: string) => string | null {
  const start = text.indexOf(`<${element} `);
  const line = start < 0 ? "" : text.slice(start, start + 8192).split(/[\r\n]|\/>/, 1)[0];
  const pairs = new Map(
    line.matchAll(/\s(\w+)="([^"]*)"/g).map(([, key, value]) => [key.toLowerCase(), value]),
  );
  return (key) => pairs.get(key) ?? null;
}

/** Reads the release in an old news.xml. Nothing vouches for it. */
export function readOldNews(text: string): News {
  const get = attributesOf(text, "i2p.release");
  const version = get("version");
  if (!version) throw badInput("bad_news", "this is neither an SU3 file nor an old news.xml");
  const links = (key: string): string[] => (get(key) ?? "").split(/[ ,]+/).filter(isSafeLink);
  const updates = ["su3", "su2", "sud"].map((type): UpdateLinks => ({
    type,
    torrent: links(`${type}torrent`)[0] ?? null,
    urls: [],
    clearnet: links(`${type}clearnet`),
    clearnetssl: links(`${type}ssl`),
  })).filter(({ torrent, clearnet, clearnetssl }) =>
    torrent || clearnet.length + clearnetssl.length
  );
  const [date, minVersion, minJavaVersion] = ["date", "minversion", "minjavaversion"].map(get);
  const day = /(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)/.exec(
    attributesOf(text, "i2p.news")("date") ?? "",
  );
  return {
    signer: null,
    id: null,
    title: null,
    updated: day && `${day[1]}T${day[2]}.000Z`,
    entries: [],
    releases: [{ version, date, minVersion, minJavaVersion, updates }],
    revocations: [],
    blocklist: null,
  };
}
