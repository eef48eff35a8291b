import { fittedMeshes } from '../../src/mesh/fitted.js';
import { nodesOfMesh } from '../../src/mesh/mesh.js';
import { loadModel } from '../../src/problem/load.js';

/** A problem on [0, 1] with zero ends, and a batch of one member for each `eps`. */
export function batchOf(equations, eps = [1e-8], rest = {}) {
  const model = loadModel({
    domain: { x: [0, 1] },
    boundary: { all: 'u = 0' },
    parameters: { eps: 1 },
    equations,
    ...rest,
  });
  const parameters = new Map(
    [...model.parameters].map(([name, value]) => [name, new Float64Array(eps.length).fill(value)]),
  );
  return { model, members: { count: eps.length, parameters: parameters.set('eps', Float64Array.from(eps)) } };
}

/** The meshes of one member written out, or the reason why it has none. */
export function meshesOf(equations, mesh, intervals, eps = 1e-8, rest = {}) {
  const { model, members } = batchOf(equations, [eps], rest);
  const [meshes] = fittedMeshes(model, mesh, members, [intervals, intervals]);
  if (typeof meshes === 'string') return meshes;
  return meshes.map((built) => {
    const nodes = nodesOfMesh(built);
    return { ...built, ...nodes, x: nodes.anchor.map((anchor, i) => anchor + nodes.offset[i]) };
  });
}
