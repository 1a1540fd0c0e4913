/** Bundles the command for the tests, which start it over a thousand times: so it starts twice as fast. */
import { bundle } from "../packaging/build.ts";

bundle(Deno.args[0]);
