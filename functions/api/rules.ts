import { Hono } from 'hono';
import type { StoreContext } from '../../shared/store/context.ts';
import { Rules } from '../../shared/store/rules.ts';
import { found, jsonBody, listBody, paging, param } from './input.ts';
import { patternSchema, ruleSchema } from './rule-schemas.ts';

export function ruleRoutes(context: StoreContext): Hono {
  const rules = new Rules(context);
  const routes = new Hono();

  routes.get('/rules', async (c) => {
    const { limit, from } = paging(c, patternSchema);
    const { items, next } = await rules.list(limit, from);
    return c.json(listBody(items, next));
  });

  routes.put('/rules/:pattern', async (c) => {
    const [pattern, rule] = [param(c, 'pattern', patternSchema), await jsonBody(c, ruleSchema)];
    await rules.put(pattern, rule);
    return c.json({ pattern, ...rule });
  });

  routes.get('/rules/:pattern', async (c) => {
    return c.json(
      found(await rules.get(param(c, 'pattern', patternSchema)), 'There is no rule with this very pattern.'),
    );
  });

  routes.delete('/rules/:pattern', async (c) => {
    await rules.delete(param(c, 'pattern', patternSchema));
    return c.body(null, 204);
  });

  return routes;
}
