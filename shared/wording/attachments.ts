const LABELS = new Map<unknown, string>([
  ['image', 'Photo'],
  ['video', 'Video'],
  ['audio', 'Audio'],
  ['voice', 'Voice message'],
  ['sticker', 'Sticker'],
  ['file', 'File'],
  ['document', 'Document'],
  ['location', 'Location'],
  ['contacts', 'Contact'],
  ['order', 'Order'],
  ['share', 'Shared post'],
  ['ig_reel', 'Reel'],
  ['reel', 'Reel'],
  ['story_mention', 'Mentioned you in a story'],
]);

/** What stands for a message without words, by its WhatsApp type or Messenger attachment type. */
export function attachmentText(type: unknown): string | undefined {
  return LABELS.get(type);
}
