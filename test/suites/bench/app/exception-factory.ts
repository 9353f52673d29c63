import { UnprocessableEntityException } from '@nestjs/common';

const toFields = (errors) =>
  Object.fromEntries(
    errors.map(({ property, children, constraints }) => [
      property,
      children?.length ? toFields(children) : Object.values(constraints).join(', '),
    ]),
  );

export const exceptionFactory = (errors) =>
  new UnprocessableEntityException({ errors: toFields(errors) });
