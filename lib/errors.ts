/**
 * Whose move it is: `refused` is a clean no to a sound request, `input` is
 * input that cannot be read, and `environment` is a failing disk, book or router.
 */
export type ErrorKind = "refused" | "input" | "environment";

/** What would get past an error. Each program words it for its own users. */
export type Remedy =
  | "replace"
  | "public_book"
  | "private_book"
  | "move_to_public"
  | "clearnet"
  | "secret"
  | "client_key"
  | "authorize"
  | "b33"
  | "import"
  | "restore"
  | "restore_or_export"
  | "export_all"
  | "certificates"
  | "inspect"
  | "inspect_as"
  | "router_address"
  | "router_i2cp"
  | "router_proxy"
  | "router_login"
  | "more_time";

/** The one error that i2pbook throws. Programs match `code`; `message` is for people. */
export class I2pError extends Error {
  override readonly name = "I2pError";
  readonly kind: ErrorKind;
  readonly code: string;
  readonly remedy?: Remedy;

  constructor(kind: ErrorKind, code: string, message: string, remedy?: Remedy) {
    super(message);
    this.kind = kind;
    this.code = code;
    this.remedy = remedy;
  }

  toJSON(): ErrorReport {
    return report(this);
  }
}

export function refused(code: string, message: string, remedy?: Remedy): I2pError {
  return new I2pError("refused", code, message, remedy);
}

export function badInput(code: string, message: string, remedy?: Remedy): I2pError {
  return new I2pError("input", code, message, remedy);
}

export function failed(code: string, message: string, remedy?: Remedy): I2pError {
  return new I2pError("environment", code, message, remedy);
}

/** Returns what `run` returns, or the {@link I2pError} that it throws. Faults still throw. */
export function attempt<T>(run: () => T): T | I2pError {
  try {
    return run();
  } catch (error) {
    if (error instanceof I2pError) return error;
    throw error;
  }
}

/** The error itself, or for any other that has been thrown, one with the code `internal`. */
export function asI2pError(cause: unknown): I2pError {
  if (cause instanceof I2pError) return cause;
  return failed("internal", `an unexpected fault: ${messageOf(cause)}`);
}

/** An error as it appears in JSON. */
export interface ErrorReport {
  readonly code: string;
  readonly message: string;
  readonly remedy?: Remedy;
}

export function report({ code, message, remedy }: ErrorReport): ErrorReport {
  return { code, message, ...remedy && { remedy } };
}

/** The same error in other words. */
export function reworded({ kind, code, remedy }: I2pError, message: string): I2pError {
  return new I2pError(kind, code, message, remedy);
}

/** An error's message, without the number and the call that the runtime adds to a system's. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/ \(os error .*/s, "");
}

/** Quotes input for a message, cut short so that a pasted key is not repeated. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 40)}…` : text);
}
