import { html } from "hono/html";
import type { Visit } from "../context.ts";
import { SIGN_IN_DAYS } from "../sign_ins.ts";
import { hidden, page } from "./layout.ts";

/**
 * A page that only reloads into `next`. A browser sends no cookie with a link from another site,
 * such as the proxy's page for a jump link, but does send it when our own page leads on. This is
 * safe, as `next` only shows a page: any change takes the user's click.
 */
export function arrivalPage(visit: Visit, next: string): Response {
  const content = html`
    <h1>Opening your book</h1>
    <p><a href="${next}">Go on</a></p>
  `;
  const response = page(visit, { title: "Opening your book" }, content);
  response.headers.set("Refresh", `0; url=${next}`);
  return response;
}

const WRONG = "that is not the token, or the link has been used or is too old";

export function signInPage(
  visit: Visit,
  { wasWrong, next, status }: { wasWrong?: boolean; next?: string; status?: number },
): Response {
  return page(
    { ...visit, notice: wasWrong ? { text: WRONG, failed: true } : undefined },
    { title: "Sign in", section: "/sign-in", status },
    html`
      <h1>Sign in${next && " first"}</h1>
      ${next?.startsWith("/find?") && html`<p>Your book can then help you to find that site.</p>`}
      <div class="card">
        <p>Where the server runs, run <code class="command">i2pbook open --print</code>, and paste its link into this browser's
          address bar. In the Firefox of <code class="command">i2pbook browse</code>, just run that
          again.${next && " Either brings you back to where you were going."}</p>
        <p class="soft">A sign-in lasts ${SIGN_IN_DAYS} days.</p>
      </div>
      <form class="card stack" method="post" action="/sign-in">
        ${hidden({ next: next ?? null })}
        <label>Token <span class="soft">Or give the one that <code>i2pbook serve</code> printed, or your <code>I2PBOOK_TOKEN</code></span>
      <input type="password" name="token" required></label>
        <div><button class="primary">Sign in</button></div>
      </form>
    `,
  );
}
