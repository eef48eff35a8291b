import { testLiterature } from '../../literature/cheap.js';

testLiterature('gpu', () => 1);
