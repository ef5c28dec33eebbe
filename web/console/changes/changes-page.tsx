import * as api from '../api.ts';
import { PACES } from '../paces.ts';
import { Heading } from '../widgets/layout.tsx';
import { ChangeList } from './change-list.tsx';

export function ChangesPage() {
  return (
    <>
      <Heading title="Live changes" />
      <ChangeList list={api.changes.list} {...PACES.changes} showsTopic />
    </>
  );
}
