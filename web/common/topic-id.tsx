/** A topic's id, which wraps after its colon or an underscore if it has to. */
export function TopicId({ topic }: { topic: string }) {
  return <bdi dir="ltr">{topic.split(/([:_])/).map((piece) => (/^[:_]$/.test(piece) ? [piece, <wbr />] : piece))}</bdi>;
}
