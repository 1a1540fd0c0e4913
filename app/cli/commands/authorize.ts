import { AddressBook } from "../../../db/mod.ts";
import { authorize as giveToRouter } from "../../router/authorize.ts";
import type { Context, CredentialFlags, RouterFlags } from "../context.ts";
import { routerOptions } from "../router_flags.ts";
import { readCredentials } from "../secrets.ts";

export async function authorize(
  { out, bookPath }: Context,
  [site]: string[],
  flags: RouterFlags & CredentialFlags,
): Promise<void> {
  const options = { ...routerOptions(flags), ...readCredentials(flags, out) };
  using book = AddressBook.open(bookPath);
  const result = await giveToRouter(book, site, options);
  const what = [result.secret && "secret", result.clientKey && "client key"].filter(Boolean);
  out.result(result, `Gave the router the ${what.join(" and ")} of ${result.name ?? result.b33}.`);
  for (const warning of result.warnings) out.warn(warning);
}
