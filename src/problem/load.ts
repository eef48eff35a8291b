import { parse } from 'yaml';
import { InputError } from '../errors.js';
import { buildModel } from './canonical.js';
import { readFixed } from './declare.js';
import type { Model } from './model.js';
import { NO_COORDINATES } from './names.js';
import { fixedValue } from './probe.js';
import { type Method, methodSchema } from './schema/method.js';
import { type Problem, problemSchema } from './schema/problem.js';
import { createScope } from './scope.js';
import { advice } from './suggest.js';

const models = new Map<string, Model>();

export function loadModel(source: Problem | string, fileName?: string): Model {
  const key = `${fileName} ${JSON.stringify(source)}`;
  if (!models.has(key)) {
    const result = problemSchema.safeParse(typeof source === 'string' ? parse(source) : source);
    if (!result.success) throw new InputError(result.error.message);
    models.set(key, buildModel(result.data));
  }
  return models.get(key) as Model;
}

/** The model's own spelling of the parameter `name`. */
export function checkParameterName(model: Model, name: string): string {
  if (model.parameters.has(name)) return name;
  throw new InputError(`unknown parameter "${name}". ${advice(name, model.parameters.keys())}`);
}

export const constantValue = (text: string): number =>
  fixedValue(readFixed(text, { scope: createScope(NO_COORDINATES, new Map()), path: [] }), new Map());

export const parseMethod = (method: unknown): Method => methodSchema.parse(method);
