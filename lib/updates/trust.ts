/** Whom to believe, and about what: a router's `certificates` folder. */
import type { KeyObject } from "node:crypto";
import { attempt, I2pError, quote, refused } from "../errors.ts";
import { isoTime } from "../time.ts";
import { sigTypeOfKey } from "./stream_signature.ts";
import { CONTENT_TYPES } from "./su3_header.ts";
import {
  holdsRevocationList,
  readCertificates,
  readRevocationLists,
  type X509Certificate,
} from "./x509.ts";

/** A file of a certificates folder, such as `reseed/me_at_mail.i2p.crt`. */
export interface TrustFile {
  readonly folder: string;
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** The certificates and revocation lists of a folder. A file is trusted by being there. */
export class Trust {
  readonly #files: readonly TrustFile[];
  readonly #read = new Map<TrustFile, X509Certificate[] | I2pError>();
  #revocationFiles?: readonly TrustFile[];
  /** Why these files cannot be what was meant, if their folder is not laid out as a router's. */
  readonly layoutFault?: string;

  constructor(files: Iterable<TrustFile>, layoutFault?: string) {
    this.layoutFault = layoutFault;
    this.#files = [...files];
  }

  /** The keys with which `signer` may sign that type of content `at` that time. Never none. */
  keysOf(signer: string, contentType: number, at: number): KeyObject[] {
    const purpose: string | undefined = CONTENT_TYPES[contentType];
    const isSigner = (certificate: X509Certificate) => certificate.commonName === signer;
    const certificates = this.#certificates(purpose).filter(isSigner);
    if (certificates.length === 0) {
      const other = CONTENT_TYPES.find((folder) => this.#certificates(folder).some(isSigner));
      if (!other) throw this.#unknown(signer, purpose);
      throw refused(
        "wrong_purpose",
        `${quote(signer)} is trusted for ${other}, but not for ${purpose ?? `type ${contentType}`}`,
      );
    }
    const faults = certificates.map((certificate) => this.#fault(certificate, at));
    if (!faults.includes(null)) throw faults[0];
    return certificates.filter((_, index) => !faults[index]).map(({ key }) => key);
  }

  /** A .sud file names no signer, so every DSA key for router updates is tried. */
  legacyKeys(at: number): KeyObject[] {
    return this.#certificates("router")
      .filter((certificate) => sigTypeOfKey(certificate.key) === 0 && !this.#fault(certificate, at))
      .map(({ key }) => key);
  }

  #certificates(folder: string | undefined): X509Certificate[] {
    return this.#files
      .filter((file) => file.folder === folder && /\.(crt|pem|cer)$/i.test(file.name))
      .flatMap((file) => {
        if (!this.#read.has(file)) {
          this.#read.set(
            file,
            attempt(() => readCertificates(file.bytes)),
          );
        }
        const read = this.#read.get(file)!;
        return read instanceof I2pError ? [] : read;
      });
  }

  #unknown(signer: string, folder: string | undefined): I2pError {
    const name = `${signer.replaceAll("@", "_at_")}.crt`;
    const file = this.#files.find((one) => one.folder === folder && one.name === name);
    const read = file && this.#read.get(file);
    const stray = this.#files.find((one) => one.name === name && one.folder !== folder);
    const where = `${folder ?? "any folder"}/`;
    const missing = stray
      ? `its certificate is ${stray.folder}/${name}, and belongs in ${where}`
      : `there is no certificate for it in ${where}`;
    const cause = !read
      ? this.layoutFault ?? missing
      : read instanceof I2pError
      ? `${folder}/${name} is there, but ${read.message}`
      : `${folder}/${name} is made out to ${quote(read[0].commonName ?? "")}`;
    return refused("unknown_signer", `the signer ${quote(signer)} is unknown: ${cause}`);
  }

  #fault(certificate: X509Certificate, at: number): I2pError | null {
    const { commonName, issuer, serial, notBefore, notAfter } = certificate;
    const whose = `the certificate of ${quote(commonName ?? "")}`;
    this.#revocationFiles ??= this.#files.filter(({ name, bytes }) =>
      /\.crl$/i.test(name) || holdsRevocationList(bytes)
    );
    for (const file of this.#revocationFiles) {
      const path = `${file.folder}/${file.name}`;
      const lists = attempt(() => readRevocationLists(file.bytes));
      // It may be the one that revokes this signer.
      if (lists instanceof I2pError) return refused("bad_crl", `${path}: ${lists.message}`);
      if (lists.some((list) => list.issuer === issuer && list.serials.includes(serial))) {
        return refused("certificate_revoked", `${whose} is revoked by ${path}`);
      }
    }
    if (at > notAfter) {
      return refused("certificate_expired", `${whose} expired at ${isoTime(notAfter)}`);
    }
    if (at >= notBefore) return null;
    return refused(
      "certificate_not_yet_valid",
      `${whose} is not valid before ${isoTime(notBefore)}`,
    );
  }
}
