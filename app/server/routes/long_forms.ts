/** Runs a form's slow work in the background, behind a progress page that reloads itself. */
import { refused } from "../../../lib/errors.ts";
import type { Progress } from "../jobs/calls.ts";
import { within } from "../../waiting.ts";
import { randomToken } from "../access.ts";
import { redirect } from "../http.ts";
import type { Underway } from "../jobs/full_probe.ts";
import { progressPage } from "../pages/progress.ts";
import type { Visit } from "../context.ts";
import { RecentMap } from "../recent_map.ts";

/** Makes the page that says how the work ended, or throws the work's error. */
export type FinalPage = () => Response;

interface Task extends Underway {
  readonly title: string;
  finalPage?: FinalPage;
}

/** Work that ends within so many milliseconds gets no progress page. */
export const PROGRESS_PAGE_AFTER = 1500;
const TASKS_KEPT = 20;

export class Tasks {
  readonly #tasks = new RecentMap<string, Task>(TASKS_KEPT);

  /** Gives the work's own response if it comes soon, and else leads to the page of its progress. */
  async start(title: string, work: (progress: Progress) => Promise<FinalPage>): Promise<Response> {
    const task: Task = { title, started: Date.now(), progress: null };
    const failing = (error: unknown): FinalPage => () => {
      throw error;
    };
    const ended = work((text) => task.progress = text).catch(failing)
      .then((finalPage) => task.finalPage = finalPage);
    await within(PROGRESS_PAGE_AFTER, ended);
    if (task.finalPage) return task.finalPage();

    const id = randomToken().slice(0, 12);
    this.#tasks.set(id, task);
    return redirect(303, `/progress?task=${id}`);
  }

  show(visit: Visit, id: string): Response {
    const task = this.#tasks.get(id);
    if (!task) throw refused("not_found", "that work is no longer known: see the history");
    return task.finalPage ? task.finalPage() : progressPage(visit, task.title, task);
  }
}
