/** Puts a number on the app's icon, where the system lets a web app do that. Zero takes it away. */
export async function showBadge(unread: number): Promise<void> {
  if ('setAppBadge' in navigator) await navigator.setAppBadge(unread).catch(() => {});
}
