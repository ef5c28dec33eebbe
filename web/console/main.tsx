// The console, at /console. It shows the sign-in form, or the frame with the page that the address names.
import { render } from 'preact';
import { messageOf } from '../common/request.ts';
import * as api from './api.ts';
import { Frame } from './frame/frame.tsx';
import { SignIn } from './frame/sign-in.tsx';
import { isSignedIn, sessionEvents, signInWithCode } from './session.ts';

const LINK = '#code=';

async function showConsole(): Promise<void> {
  render(<Frame status={await api.queues.status.load()} />, document.body);
}

function showSignIn(problem?: string): void {
  render(<SignIn problem={problem} onSignedIn={showConsole} />, document.body);
}

async function start(): Promise<void> {
  if (location.hash.startsWith(LINK)) {
    const code = location.hash.slice(LINK.length);
    history.replaceState(null, '', location.pathname);
    // A link that has been used is no problem in a tab that is still signed in.
    await signInWithCode(code).catch((error) => isSignedIn() || Promise.reject(error));
  }
  return isSignedIn() ? showConsole() : showSignIn();
}

sessionEvents.addEventListener('end', () => showSignIn());
addEventListener('hashchange', () => location.hash.startsWith(LINK) && location.reload());
start().catch((error) => showSignIn(messageOf(error)));
