// Under SWC, Swagger's plugin replaces this file. Under the other builders it adds to the classes.
export default async () => ({});
