/**
 * A posteriori bounds on the largest error of the linear interpolant U, between the nodes too, for
 *
 *     -d u'' - b(x, u)' + c(x, u) = 0        d constant,  |b_u| >= beta > 0,  0 <= c_u <= Q,  Dirichlet ends.
 *
 * They rest on Lemmas 4.2.2 and 4.2.3 of N. Kopteva, "Convergence theory of moving grid methods", and hold for any U.
 * With the flux residual G = d U' + b(x, U) - (the integral of c up to x), and osc = max - min, on a length L:
 *
 *     EG = (1 + Q L / beta) osc(G) / beta          which is E0 where b_u is constant and Q = 0
 *     E2 = (osc(G - r (x - m)) + 2 max h^2 |r| / (d / beta + h)) / beta        there, with G's slope r in each cell
 *
 * G is sampled within each cell. What lies between the samples, and the hypotheses, are covered by interval arithmetic.
 */

import { add, mul, neg, sub } from '../../expression/build.js';
import { derivative, differentiator } from '../../expression/derivative.js';
import { encloser, type Range } from '../../expression/interval.js';
import { type Expr, MEMBER, ONE, STATE, variable, X, ZERO } from '../../expression/node.js';
import { placer } from '../../expression/position.js';
import { contains, nodesOf } from '../../expression/walk.js';
import { type Nodes, nodesOfMesh, refineMesh } from '../../mesh/mesh.js';
import { type Members, memberLeaves, valuesOf } from '../../problem/members.js';
import type { Model } from '../../problem/model.js';
import { COORDINATES, unknown } from '../../problem/symbols.js';
import { flowOf, splitFlux } from '../../scheme/flow.js';
import type { Solution } from '../run.js';
import { sample } from '../sample.js';

/** Each cell is sampled at twice this many steps. */
const PARTS = 8;
const ROUGH = new Set(['lt', 'le', 'eq', 'abs', 'sign', 'floor', 'min', 'max', 'external']);

const [x, u, slope] = [COORDINATES[0], unknown(0), unknown(0, 'x')];
const position = { anchor: variable('anchor', X), offset: variable('offset', X) };
const isRough = (e: Expr) => contains(e, ({ op, depends }) => ROUGH.has(op) && (depends & ~MEMBER) !== 0);
const size = ([low, high]: Range) => Math.max(-low, high);

/** d, b and c, if the problem has that form. */
function conservationForm(model: Model) {
  const [{ conditions }] = model.directions;
  if (model.unknowns.length > 1 || model.shifted || conditions.flat().some(({ kind }) => kind !== 'dirichlet'))
    return undefined;
  const [{ transport, reaction, source }] = model.equations;
  const [{ convection, fluxes }] = transport;
  const [d, a] = [flowOf(model, 0, 0).diffusion, derivative(convection, slope)];
  if (d.depends & ~MEMBER || a.depends & STATE || fluxes.some(({ factor }) => factor.depends & ~MEMBER))
    return undefined;
  const b = neg(add(mul(a, u), ...fluxes.map(({ factor, flux }) => mul(factor, splitFlux(model, flux).convective))));
  const partial = differentiator((e) => (e === x ? ONE : e.args.length === 0 ? ZERO : undefined));
  const c = sub(sub(reaction, mul(partial(a), u)), source);
  const hasOwnTerms = nodesOf([convection]).includes(u);
  return isRough(b) || hasOwnTerms ? undefined : { d, b, c };
}

/** Gives the bound for a member's solution, or nothing where the hypotheses cannot be shown to hold. */
export function residualBounder(
  model: Model,
  members: Members,
): (member: number, solution: Solution) => number | undefined {
  const form = conservationForm(model);
  if (!form) return () => undefined;
  const { b, c } = form;
  const diffusions = valuesOf(form.d, members);
  const along = differentiator((e) => (e === x ? ONE : e === u ? slope : e.args.length === 0 ? ZERO : undefined));
  const place = placer(x, position);
  const gradient = sub(along(b), c);
  const smoothness = encloser([c, gradient, along(along(c)), along(gradient)].map(place));
  const [bu, cu] = [b, c].map((e) => derivative(e, u));
  const hypotheses = encloser([bu, cu].map(place));
  const isModelProblem = !(bu.depends & ~MEMBER) && cu === ZERO;
  const rough = isRough(c);

  return (member, { meshes: [mesh], values: [U] }) => {
    const nodes: Nodes = nodesOfMesh(mesh);
    const parameters = memberLeaves(members, member);
    const leavesOf = (i: number, margin: number) => {
      const near = Math.abs(nodes.offset[i]) <= Math.abs(nodes.offset[i + 1]) ? i : i + 1;
      const low = nodes.offset[near] - (near - i) * nodes.width[i];
      const D = (U[i + 1] - U[i]) / nodes.width[i];
      const known = new Map<Expr, Range>()
        .set(position.anchor, [nodes.anchor[near], nodes.anchor[near]])
        .set(slope, [D, D]);
      known
        .set(position.offset, [low, low + nodes.width[i]])
        .set(u, [Math.min(U[i], U[i + 1]) - margin, Math.max(U[i], U[i + 1]) + margin]);
      return (e: Expr): Range => known.get(e) ?? [parameters(e) as number, parameters(e) as number];
    };

    const points = nodesOfMesh(refineMesh(mesh, 2 * PARTS));
    const fine = points.anchor.map((_, j) => {
      const i = Math.min(mesh.intervals - 1, Math.floor(j / (2 * PARTS)));
      return U[i] + (j / (2 * PARTS) - i) * (U[i + 1] - U[i]);
    });
    const [B, C] = [b, c].map((e) => sample(e, { members, member, points: [points], known: new Map([[u, fine]]) }));
    const d = diffusions[member];
    const [whole, level] = [
      [Infinity, -Infinity],
      [Infinity, -Infinity],
    ];
    const include = (range: number[], value: number, slack: number) =>
      range.splice(0, 2, Math.min(range[0], value - slack), Math.max(range[1], value + slack));
    let [integral, quadrature, sawtooth, magnitude] = [0, 0, 0, 0];
    for (let i = 0; i < mesh.intervals; i++) {
      const [h, step] = [nodes.width[i], nodes.width[i] / PARTS];
      const [values, slopes, ...bends] = smoothness(leavesOf(i, 0));
      const [cBend, gBend] = bends.map((range) => (rough ? Infinity : size(range)));
      quadrature += h * Math.min(values[1] - values[0], (step ** 2 / 24) * cBend);
      const slack = Math.min((step / 4) * (slopes[1] - slopes[0]), (step ** 2 / 8) * gBend);
      const flux = (d * (U[i + 1] - U[i])) / h;
      const G = Array.from({ length: PARTS + 1 }, (_, k) => {
        const j = 2 * (i * PARTS + k);
        if (k > 0) integral += step * C[j - 1];
        magnitude = Math.max(magnitude, Math.abs(B[j]), Math.abs(integral), Math.abs(flux));
        return flux + B[j] - integral;
      });
      const rise = G[PARTS] - G[0];
      for (const [k, value] of G.entries()) {
        include(whole, value, slack);
        include(level, value - rise * (k / PARTS - 0.5), slack);
      }
      if (isModelProblem)
        sawtooth = Math.max(sawtooth, (2 * h * Math.abs(rise)) / (d / size(hypotheses(leavesOf(i, 0))[0]) + h));
    }
    const oscillation = ([low, high]: number[]) => high - low + quadrature + 1e-13 * magnitude;
    const length = nodes.anchor[mesh.intervals] - nodes.anchor[0];
    const atEnds = model.directions[0].conditions.map(([condition], end) => {
      const ends = [{ anchor: Float64Array.of(nodes.anchor[end * mesh.intervals]), offset: Float64Array.of(0) }];
      return Math.abs(
        sample((condition as { value: Expr }).value, { members, member, points: ends })[0] - U[end * mesh.intervals],
      );
    });

    const boundWithin = (margin: number) => {
      const [speeds, reactions] = [
        [Infinity, -Infinity],
        [Infinity, -Infinity],
      ];
      for (let i = 0; i < mesh.intervals; i++) {
        const ranges = hypotheses(leavesOf(i, margin));
        for (const value of ranges[0]) include(speeds, value, 0);
        for (const value of ranges[1]) include(reactions, value, 0);
      }
      const [beta, top] = [Math.max(speeds[0], -speeds[1]), size([speeds[0], speeds[1]])];
      if (!(beta > 0 && reactions[0] >= 0)) return Infinity;
      const growth = (1 + (reactions[1] * length) / beta) / beta;
      // An end value that is off by rounding is put right by a straight line, whose own residual this covers.
      const ends = Math.max(...atEnds) * (1 + 2 * growth * (top + reactions[1] * length));
      const sharper = isModelProblem && d <= beta * length ? oscillation(level) + sawtooth : Infinity;
      return growth * Math.min(oscillation(whole), sharper) + ends;
    };
    // A nonlinear problem's hypotheses are needed between u and U: a margin serves if the bound then stays within it.
    let bound = boundWithin(0);
    for (let tries = 0; !model.linear && tries < 12 && bound < Infinity; tries++) {
      const margin = 1.1 * bound;
      bound = boundWithin(margin);
      if (bound < margin) return bound;
    }
    return model.linear && bound < Infinity ? bound : undefined;
  };
}
