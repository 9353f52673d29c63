// What we know of serverless-http 4. test/suites/neighbours/platforms.spec.ts fails when that
// changes.

/** The Lambda event data that serverless-http puts on a request, such as an authorizer's claims. */
export function eventPropertiesOf(request: object): object | undefined {
  const { apiGateway } = request as { apiGateway?: { event?: { requestContext?: unknown } } };
  return apiGateway && { apiGateway, requestContext: apiGateway.event?.requestContext };
}
