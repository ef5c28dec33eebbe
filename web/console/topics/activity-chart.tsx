import type { Reply } from '../../common/schemas.ts';

const HEIGHT = 30;
const STEP = 5;
const GAP = 1;

type ChartProps = Pick<Reply<'activity'>, 'since' | 'until'> & { buckets: number[] };

/** A bar for each stretch of time. It is SVG, because the content security policy allows no style attributes. */
export function ActivityChart({ buckets, since, until }: ChartProps) {
  const most = Math.max(...buckets, 1);
  return (
    <svg
      class="chart"
      viewBox={`0 0 ${buckets.length * STEP} ${HEIGHT}`}
      preserveAspectRatio="none"
      role="img"
      aria-label={`Changes over time, at most ${most} a bar`}
    >
      {buckets.map((count, at) => {
        const start = new Date(since + ((until - since) * at) / buckets.length);
        const height = count > 0 ? Math.max((HEIGHT * count) / most, 4) : 2;
        return (
          <rect
            class={count > 0 ? 'some' : undefined}
            x={at * STEP}
            y={HEIGHT - height}
            width={STEP - GAP}
            height={height}
          >
            <title>{`${count} from ${start.toLocaleString()}`}</title>
          </rect>
        );
      })}
    </svg>
  );
}
