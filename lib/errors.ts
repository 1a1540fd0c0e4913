/**
 * Whose move it is: `refused` is a clean no to a sound request, `input` is
 * input that cannot be read, and `environment` is a failing disk, book or router.
 */
export type ErrorKind = "refused" | "input" | "environment";

/** The one error that i2pbook throws. Programs match `code`; `message` is for people. */
export class I2pError extends Error {
  override readonly name = "I2pError";
  readonly kind: ErrorKind;
  readonly code: string;

  constructor(kind: ErrorKind, code: string, message: string) {
    super(message);
    this.kind = kind;
    this.code = code;
  }

  toJSON(): ErrorReport {
    return report(this);
  }
}

export function refused(code: string, message: string): I2pError {
  return new I2pError("refused", code, message);
}

export function badInput(code: string, message: string): I2pError {
  return new I2pError("input", code, message);
}

export function failed(code: string, message: string): I2pError {
  return new I2pError("environment", code, message);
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

/** An error as it appears in JSON. */
export interface ErrorReport {
  readonly code: string;
  readonly message: string;
}

export function report({ code, message }: ErrorReport): ErrorReport {
  return { code, message };
}

/** An error's message, without the number and the call that the runtime adds to a system's. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/ \(os error .*/s, "");
}

/** Quotes input for a message, cut short so that a pasted key is not repeated. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 40)}…` : text);
}
