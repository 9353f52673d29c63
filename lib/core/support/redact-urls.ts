const ABSOLUTE_URL = /:\/\/[^\s"]+/g;

/** Cuts the credentials, query and fragment out of each absolute URL in `text`. */
export function redactUrls(text: string): string {
  return text.replace(ABSOLUTE_URL, (url) =>
    url.replace(/\/\/[^/?#]*@/g, '//').replace(/[?#].*/, ''),
  );
}

/**
 * Cuts the query of a relative URL too. Use it only for HTTP clients' errors, since it spoils SQL.
 */
export function redactQueries(text: string): string {
  return text.replace(/\?[^\s"]+/g, '');
}
