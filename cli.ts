import { main } from "./app/cli/main.ts";

Deno.exit(await main(Deno.args));
