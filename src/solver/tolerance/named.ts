/**
 * A method that the user named, to a tolerance: N and M are doubled until two solutions agree. Since a fitted mesh
 * changes with N, the coarser solution is interpolated, which also tests the values between its nodes.
 */

import { Interpolator, resample } from '../../mesh/interpolate.js';
import { nodesOfMesh } from '../../mesh/mesh.js';
import { missedLayer } from '../cautions.js';
import { runJob, type Stops } from '../drive.js';
import { derived } from '../pace.js';
import { methodOf, nodesOfPlan } from '../plan.js';
import type { Context, Job, Plan, Solution } from '../run.js';
import { LAG, relaxations } from '../splitting.js';
import { STEPPERS } from '../steppers/index.js';
import { roundingFloor, shortOf } from './estimate.js';
import { type Caps, MOST_EXTRA, Ranges, relativeGap, warnOfScale } from './norm.js';

/** Nodes, and nodes times steps, at most. */
const [MOST_NODES, MOST_WORK] = [2 ** 19 + 2 ** 13, 2 ** 29];
const SLOWEST = 0.9;

function gapBetween(coarse: Solution, fine: Solution, caps: Caps): number {
  const stencils = coarse.meshes.map((mesh, axis) =>
    new Interpolator(mesh, coarse.degree).onto(nodesOfMesh(fine.meshes[axis])),
  );
  return Math.max(
    ...coarse.values.map((own, k) =>
      relativeGap(resample(own, coarse.meshes[0].intervals + 1, stencils), fine.values[k], caps[k]),
    ),
  );
}

const doubled = (plan: Plan): Plan => ({
  ...plan,
  intervals: plan.intervals.map((N) => 2 * N),
  steps: plan.steps && 2 * plan.steps,
});

/** `job` has a single member. */
export async function namedToTolerance(
  context: Context,
  job: Job,
  tolerance: number,
  stops?: Stops,
): Promise<Solution> {
  const { model, members } = job;
  // Warnings about meshes that are left behind would mislead.
  const quiet = derived(context, { warn() {}, progress() {} });
  let earlier: Solution[] = [];
  let earlierGaps = [Number.NaN, Number.NaN];
  let extra = 0;
  for (let { plan } = job; ; plan = doubled(plan)) {
    const levels: Solution[] = [];
    const kept = stops && {
      shares: stops.shares,
      reach: async (_: number, [solution]: Solution[]) => void levels.push(solution),
    };
    const [last] = await runJob(quiet, { ...job, plan }, (run) => run.solutions(), {}, kept);
    if (last.failure && last.failure.kind !== 'inaccurate') return last;
    levels.push(last);
    const ranges = levels.reduce((all, { values }) => all.include(values), new Ranges());
    const gaps = [[], ranges.caps(context, tolerance, 10)].map((caps) =>
      Math.max(
        ...levels.map((solution, k) =>
          stops?.shares[k] === 0 ? 0 : earlier[k] ? gapBetween(earlier[k], solution, caps) : Number.NaN,
        ),
      ),
    );
    const missed = plan.mesh.type === 'adaptive' ? undefined : missedLayer(model, members, last.meshes);
    const lags = !!plan.time && STEPPERS[plan.time.type].splits && relaxations(model, members) > (plan.steps ?? 1);
    const [estimate, strict] = gaps.map((gap, k) => {
      const ratio = gap === 0 && earlierGaps[k] >= 0 ? 0 : Math.min(SLOWEST, gap / earlierGaps[k]);
      if (missed || lags || Number.isNaN(ratio)) return Infinity;
      return 1.25 * Math.max(1, ratio / (1 - ratio)) * gap + roundingFloor(context);
    });
    const result = { ...last, failure: undefined, findings: { ...last.findings, estimate, method: methodOf(plan) } };
    const next = doubled(plan);
    const nodes = nodesOfPlan(model, next);
    const isLast =
      nodes > MOST_NODES || nodes * (next.steps ?? 1) * (model.linear ? 1 : 16) > MOST_WORK || 'nodes' in plan.mesh;
    if (strict <= tolerance || (estimate <= tolerance && extra++ >= MOST_EXTRA) || isLast) {
      if (estimate <= tolerance) warnOfScale(context, strict, tolerance);
      for (const [index, solution] of levels.slice(0, -1).entries()) await stops?.reach(index, [solution]);
      const cause = missed
        ? `the mesh has no node in ${missed}`
        : lags
          ? LAG
          : 'this method would need too fine a mesh. Leave it out to have one chosen';
      return estimate <= tolerance ? result : shortOf(context, result, tolerance, cause);
    }
    [earlier, earlierGaps] = [levels, gaps];
  }
}
