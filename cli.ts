import { main } from "./app/main.ts";

Deno.exit(await main(Deno.args));
