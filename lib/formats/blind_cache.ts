/** Java I2P's router.blindcache.dat: the encrypted sites that a router has reached. */
import { parseAddress } from "../address/address.ts";
import { decodeB33, encodeB33 } from "../address/b33.ts";
import { parseCredentials } from "../address/credentials.ts";
import { decodePastedBase64 } from "../encoding/base64.ts";
import { fromUtf8 } from "../encoding/bytes.ts";
import { badInput } from "../errors.ts";
import { holdsKey } from "../structures/destination.ts";
import type { Item } from "./list_item.ts";

export const BLIND_CACHE_LINE = /^\d+,\d+,\d+,-?\d+,/;

const AUTH: ReadonlyMap<string, string | null> = new Map([["0", null], ["1", "dh"], ["3", "psk"]]);

/** The time, a date of creation or if negative of expiry, is the router's own affair. */
export function readBlindCacheLine(line: string): Item | null {
  const text = line.trim();
  if (text === "" || text[0] === "#") return null;
  const cells = text.split(",");
  if (!BLIND_CACHE_LINE.test(text) || cells.length !== 8) {
    throw badInput("bad_line", "the line is not the eight fields of a blind cache entry");
  }
  const [sigType, blindedSigType, authCode, , key, secret, clientKey, destinationText] = cells;
  const auth = AUTH.get(authCode);
  if (auth === undefined) throw badInput("bad_line", "the kind of client key is not 0, 1 or 3");
  const b33 = decodeB33(encodeB33({
    sigType: Number(sigType),
    blindedSigType: Number(blindedSigType),
    publicKey: decodePastedBase64(key),
    needsSecret: secret !== "",
    needsKey: auth !== null,
  }));
  const address = destinationText ? parseAddress(destinationText) : null;
  if (address && (address.kind !== "destination" || !holdsKey(address.destination, b33))) {
    throw badInput("address_mismatch", "the line's destination does not hold its key");
  }
  return {
    type: "mapping",
    b33,
    credentials: parseCredentials({
      secret: fromUtf8(decodePastedBase64(secret)),
      clientKey,
      auth,
    }),
    destination: address?.destination ?? null,
  };
}
