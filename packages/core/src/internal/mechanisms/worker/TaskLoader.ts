/** A worker's tasks, and Effect for those that need it. Each is loaded when a job first does. */
import type { Definition } from "../../backends/Definition.js"
import { present } from "../base/invariant.js"
import { NO_TASK } from "../base/taskRegistry.js"
import type { Route } from "../codec/Parcel.js"
import type { TaskAddress } from "../transport/protocol.js"
import type { EffectSupport } from "./Invoker.js"

export interface TaskSource {
  /** Rejects with `TaskLoadError`. */
  loadTask(address: TaskAddress): Promise<Definition>
  /** Whether task code has loaded Effect, and so may use the Effect-valued members of a handle. */
  effectIsLoaded(): boolean
  loadEffects(): Promise<EffectSupport>
  /** As `Frame.Loading`. */
  onLoading(job: number, task: number | undefined): void
  /** Loading has failed, for whatever reason. */
  onFailure(thrown: unknown): void
}

export class TaskLoader {
  readonly addresses: Array<TaskAddress | undefined> = []
  readonly tasks: Array<Definition | undefined> = []
  effects: EffectSupport | undefined = undefined
  /** The job that is waiting for `load`. */
  private waiter: { readonly job: number; readonly task: number } | undefined = undefined
  /** An errand may ask for a module while a job waits for another. They load one at a time. */
  private loads = 0
  private lastLoad: Promise<unknown> | undefined = undefined
  private isImporting = false
  private loadingEffects: Promise<EffectSupport> | undefined = undefined

  constructor(
    private readonly source: TaskSource,
    private readonly route: Route
  ) {}

  /** Whether task code has imported Effect since its module was loaded, so that its values must wait for `loadEffects`. */
  get lacksDataTypes(): boolean {
    return this.route.dataTypes === undefined && this.source.effectIsLoaded()
  }

  get isLoading(): boolean {
    return this.loads > 0
  }

  define(address: TaskAddress): void {
    this.addresses[address.id] = address
    if (address.isBuiltIn) this.tasks[address.id] = { ...NO_TASK, handler: this.rehearse }
  }

  addressOf(task: number): TaskAddress {
    return present(this.addresses[task], "a task is defined before its first job is published")
  }

  /** Unless it `isQuiet`, a failure to load the module is the worker's too. */
  load(job: number, address: TaskAddress, needsEffect: boolean, isQuiet = false): Promise<Definition> {
    const start = () => this.loadNow(job, address, needsEffect, isQuiet)
    const loading = this.loads++ > 0 && this.lastLoad !== undefined ? this.lastLoad.then(start, start) : start()
    this.lastLoad = loading
    return loading
  }

  loadEffects(): Promise<EffectSupport> {
    this.loadingEffects ??= this.importEffects()
    return this.loadingEffects
  }

  private async loadNow(
    job: number,
    address: TaskAddress,
    needsEffect: boolean,
    isQuiet: boolean
  ): Promise<Definition> {
    const { source } = this
    this.waiter = { job, task: address.id }
    this.report()
    try {
      const task = this.tasks[address.id] ?? (await source.loadTask(address).catch(isQuiet ? undefined : this.fail))
      if (needsEffect || task.input !== undefined || task.result !== undefined || source.effectIsLoaded())
        await this.loadEffects()
      this.tasks[address.id] = task
      return task
    } finally {
      this.loads--
      this.waiter = undefined
      this.report()
    }
  }

  private async importEffects(): Promise<EffectSupport> {
    this.isImporting = true
    this.report()
    try {
      const effects = await this.source.loadEffects().catch(this.fail)
      this.effects = effects
      this.route.dataTypes = effects.dataTypes
      return effects
    } finally {
      this.isImporting = false
      this.report()
    }
  }

  /** Does what most handlers do, and gives its input back. */
  private readonly rehearse = (input: unknown): unknown => {
    const { shared: map } = input as { readonly shared?: ReadonlyMap<string, unknown> }
    const result = map === undefined ? input : Array.from(map.keys(), (key) => map.get(key))
    return this.effects?.echo(result) ?? result
  }

  private report(): void {
    const { isImporting, source, waiter } = this
    source.onLoading(waiter?.job ?? 0, waiter?.task ?? (isImporting ? 0 : undefined))
  }

  private readonly fail = (thrown: unknown): never => {
    this.source.onFailure(thrown)
    throw thrown
  }
}
