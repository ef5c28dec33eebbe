// What this browser can do.

/** Whether the page runs as a Home Screen app. */
export const isInstalled = matchMedia('(display-mode: standalone)').matches;

export const canGetPushes = 'serviceWorker' in navigator && 'PushManager' in window;

/** Only iOS has `standalone`, and there only Home Screen apps get pushes. */
export const needsInstalling = 'standalone' in navigator && !isInstalled && isSecureContext;
