import type { Method } from './method.js';

export interface Problem {
  method?: Method;
}
