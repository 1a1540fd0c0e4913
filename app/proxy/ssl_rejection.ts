import { failed, type I2pError } from "../../lib/errors.ts";

/**
 * The fault, if the head of an answer to a CONNECT shows a Java I2P that is set to refuse every
 * CONNECT to an I2P site, whether or not SSL is to follow.
 */
export function sslRejection(head: string): I2pError | null {
  if (!/^HTTP\/1\.[01] 403 SSL Rejected\r\n/.test(head)) return null;
  return failed(
    "ssl_rejected",
    "Java I2P's HTTP proxy refuses every CONNECT, which SOCKS, HTTPS and WebSockets need. In its " +
      'tunnel manager, edit the HTTP proxy and tick "Allow SSL to I2P addresses" ' +
      "(i2ptunnel.httpclient.allowInternalSSL)",
  );
}
