// zod 4: what Standard Schema does not cover of its methods and its dates.
// Guarded by test/validation/schemas.spec.ts and test/swagger/actions.spec.ts.

interface ZodType {
  readonly def?: { type: string; coerce?: boolean; shape?: Record<string, ZodType> };
}

/** Versions of zod's parse methods that accept anything, for pipes that call those methods. */
export const ACCEPTING_ZOD_METHODS = {
  parse: (value: unknown) => value,
  parseAsync: (value: unknown) => Promise.resolve(value),
  safeParse: (data: unknown) => ({ success: true, data }),
  safeParseAsync: (data: unknown) => Promise.resolve({ success: true, data }),
};

/** By default zod gives up on a whole schema when one part of it has no JSON Schema. */
export function zodJsonSchemaOptions(side: 'input' | 'output'): object {
  return {
    unrepresentable: 'any',
    override({ zodSchema: { def }, jsonSchema }: { zodSchema: ZodType; jsonSchema: object }): void {
      const isText = def?.type === 'date' && (def.coerce || side === 'output');
      if (isText) Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
    },
  };
}

/** No JSON fits a required `z.date()`, so any description of such arguments would be untrue. */
export function needsDateObject(schema: object): boolean {
  const { def } = schema as ZodType;
  return Object.values(def?.shape ?? {}).some((it) => it.def?.type === 'date' && !it.def.coerce);
}
