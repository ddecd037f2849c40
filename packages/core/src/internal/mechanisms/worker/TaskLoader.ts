/** A thread's tasks, and Effect for those that need it. Each is loaded when a job first does. */
import type { Definition } from "../../backends/Definition.js"
import type { Route } from "../codec/Parcel.js"
import type { TaskAddress } from "../scheduler/protocol.js"
import type { EffectSupport } from "./RunningJob.js"

export interface TaskSource {
  /** Rejects with `TaskLoadError`. */
  loadTask(address: TaskAddress): Promise<Definition>
  /** Whether task code has loaded Effect, and so may use the Effect-valued members of a handle. */
  effectIsLoaded(): boolean
  loadEffects(): Promise<EffectSupport>
  /** Loading has failed, for whatever reason. */
  onFailure(thrown: unknown): void
}

export class TaskLoader {
  readonly addresses: Array<TaskAddress | undefined> = []
  readonly tasks: Array<Definition | undefined> = []
  effects: EffectSupport | undefined = undefined
  private loadingEffects: Promise<EffectSupport> | undefined = undefined

  constructor(
    private readonly source: TaskSource,
    private readonly route: Route
  ) {}

  /** Whether task code has imported Effect since its module was loaded, so that its values must wait for `loadEffects`. */
  get lacksDataTypes(): boolean {
    return this.route.dataTypes === undefined && this.source.effectIsLoaded()
  }

  async load(address: TaskAddress, needsEffect: boolean): Promise<Definition> {
    const { source } = this
    const task = this.tasks[address.id] ?? (await source.loadTask(address).catch(this.fail))
    if (needsEffect || task.input !== undefined || task.result !== undefined || source.effectIsLoaded())
      await this.loadEffects()
    this.tasks[address.id] = task
    return task
  }

  loadEffects(): Promise<EffectSupport> {
    this.loadingEffects ??= this.source.loadEffects().then((effects) => {
      this.effects = effects
      this.route.dataTypes = effects.dataTypes
      return effects
    }, this.fail)
    return this.loadingEffects
  }

  private readonly fail = (thrown: unknown): never => {
    this.source.onFailure(thrown)
    throw thrown
  }
}
