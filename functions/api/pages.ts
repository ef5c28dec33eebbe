import type { Context } from 'hono';
import { html } from 'hono/html';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { toProblem } from '../common/http.ts';

interface Message {
  status?: number;
  title: string;
  text: string;
  /** The addresses of its two buttons. */
  tryAgain?: string;
  goOn?: string;
}

/** A page that says one thing. */
export async function page(
  c: Context,
  baseUrl: string,
  { status = 200, title, text, tryAgain, goOn }: Message,
): Promise<Response> {
  const document = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="${baseUrl}/web/icon.svg">
<link rel="stylesheet" href="${baseUrl}/web/base.css">
<main class="single"><h1>${title}</h1><p>${text}</p>${tryAgain && html`<a class="button primary" href="${tryAgain}">Try again</a>`} ${goOn && html`<a class="button" href="${goOn}">Continue</a>`}</main>
</html>`;
  return c.html(document, status as ContentfulStatusCode);
}

/** Runs a step of the login. A person sees the answer in a browser, so a refusal is an HTML page and not JSON. */
export async function showProblems(
  c: Context,
  baseUrl: string,
  step: () => Promise<Response>,
  tryAgain?: string,
): Promise<Response> {
  try {
    return await step();
  } catch (error) {
    const problem = toProblem(error);
    if (!problem) throw error;
    return page(c, baseUrl, {
      status: problem.status,
      title: 'You are not logged in',
      text: problem.message,
      tryAgain,
    });
  }
}
