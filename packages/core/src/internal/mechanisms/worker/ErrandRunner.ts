/** Runs a worker's errands. They take no turn, so a layer is built while calls go on. `Step` says what each does. */
import { Frame, type Step, type WireErrand } from "../transport/protocol.js"
import type { Life } from "./Life.js"
import { type JobHost, RunningJob } from "./RunningJob.js"
import type { RunningSet } from "./RunningSet.js"
import type { TaskLoader } from "./TaskLoader.js"

export interface ErrandHost extends JobHost {
  readonly running: RunningSet
  readonly loader: TaskLoader
  readonly life: Life
  readonly tracker: { run(job: RunningJob, body: () => void): void }
}

export class ErrandRunner {
  /** Resolves once the latest errand has started, and has no module to wait for. */
  private started: Promise<void> = Promise.resolve()

  constructor(private readonly host: ErrandHost) {}

  /** It starts later, since a task's code may be reading the frames. */
  add(id: number, { annotations, flags, span, step, task }: WireErrand): void {
    const { host } = this
    const job = new RunningJob(host, id, task, flags)
    job.input.callerSpan = span
    job.input.callerAnnotations = annotations
    host.running.errands.set(id, job)
    if (step === "Stage") host.life.countStaging(1)
    this.started = this.started.then(
      () => new Promise((resolve) => host.tracker.run(job, () => resolve(this.start(job, step))))
    )
  }

  private async start(job: RunningJob, step: Step): Promise<void> {
    const { life, line, loader } = this.host
    const finish = () => {
      job.finish()
      if (step === "Stage") life.countStaging(-1)
    }
    try {
      // A module that does not load must not end each new worker in turn, with no call that waits for it.
      const task = loader.tasks[job.taskId] ?? (await loader.load(job.id, job.address, false, step === "Greet"))
      if (task.layer !== undefined) await loader.loadEffects()
      // Its parent gives it up as the worker ends.
      if (job.hasEnded || life.state === "closing" || life.state === "halted") return
      job.start(task)
      if (loader.effects === undefined) return finish()
      line.post(Frame.Underway, job.id, undefined)
      loader.effects.runErrand(job, step, task, finish)
    } catch (thrown) {
      job.fail({ kind: "Refuse", value: thrown })
      finish()
    }
  }
}
