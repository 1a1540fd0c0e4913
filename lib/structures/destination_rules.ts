/** Which key types a Destination may have: https://geti2p.net/spec/common-structures */
import {
  cryptoTypeName,
  DSA_SHA1,
  ED25519PH,
  ELGAMAL,
  findSigType,
  isHybrid,
  sigTypeName,
  X25519,
} from "../crypto/key_types.ts";
import type { ErrorReport } from "../errors.ts";
import { certificateTypeName, KEY_CERTIFICATE, NULL_CERTIFICATE } from "./certificate.ts";
import type { Destination } from "./destination.ts";

/** The two types that a key certificate names. */
interface KeyTypes {
  readonly sigType: number;
  readonly cryptoType: number;
}

/** The rules that a Destination and a RouterIdentity share. `holder` names which it is. */
export function keyTypeWarnings({ sigType, cryptoType }: KeyTypes, holder: string): ErrorReport[] {
  const warnings: ErrorReport[] = [];
  const forbidden = (type: string, use: string): number =>
    warnings.push({
      code: "forbidden_key_type",
      message: `${type} is only for ${use}, and never in a ${holder}`,
    });
  const unassigned = (type: string): number =>
    warnings.push({
      code: "reserved_key_type",
      message: `the ${holder}'s ${type} is not in use, so routers may refuse it`,
    });

  const signing = `signature type ${sigType}, ${sigTypeName(sigType)},`;
  const family = findSigType(sigType)?.family ?? "reserved";
  if (family === "rsa" || sigType === ED25519PH) forbidden(signing, "offline signing");
  else if (family === "reserved") unassigned(signing);

  const encryption = `encryption type ${cryptoType}, ${cryptoTypeName(cryptoType)},`;
  if (isHybrid(cryptoType)) forbidden(encryption, "a LeaseSet's keys");
  else if (cryptoType !== ELGAMAL && cryptoType !== X25519) unassigned(encryption);
  return warnings;
}

/** The rules that a destination breaks, though it can be read and has a b32. */
export function destinationWarnings(destination: KeyTypes): ErrorReport[] {
  return keyTypeWarnings(destination, "Destination");
}

export function deprecated(what: string): ErrorReport {
  return { code: "deprecated", message: `${what} is deprecated` };
}

/** What the specification advises against in any keys and certificate. They still work. */
export function deprecations({ certificate, sigType, cryptoType }: Destination): ErrorReport[] {
  const warnings = [];
  const { type } = certificate;
  if (findSigType(sigType)?.family === "ecdsa") {
    warnings.push(deprecated(`signature type ${sigType}, ${sigTypeName(sigType)},`));
  }
  if (type > KEY_CERTIFICATE) {
    const message = `certificate type ${type} is not defined, so routers may refuse it`;
    warnings.push({ code: "unknown_certificate", message });
  } else if (type !== KEY_CERTIFICATE && type !== NULL_CERTIFICATE) {
    warnings.push(deprecated(`the ${certificateTypeName(type)} certificate`));
  } else if (type === KEY_CERTIFICATE && sigType === DSA_SHA1 && cryptoType === ELGAMAL) {
    const message = "a KEY certificate for ElGamal and DSA_SHA1 is discouraged: a NULL one is due";
    warnings.push({ code: "needless_certificate", message });
  }
  return warnings;
}
