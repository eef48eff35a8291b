import { z } from 'zod';

export const studySchema = z.strictObject({});
