import type { Reply } from '../../common/schemas.ts';
import { Badge } from '../widgets/values.tsx';

export function DeviceStatus({ device: { status, reason } }: { device: Reply<'device'> }) {
  return (
    <>
      <Badge word={status} /> {reason}
    </>
  );
}
