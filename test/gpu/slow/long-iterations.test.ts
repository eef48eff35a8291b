import { testFaintDecay } from '../faint-decay.js';

testFaintDecay([
  ['x', 'u^2', 'euler', 'thomas'],
  ['xy', 'u^2', 'douglas-rachford', 'thomas'],
  ['xy', 'u', 'euler', 'thomas'],
]);
