// Under SWC, Swagger's plugin cannot compile an interface that stands in its controller's file.
export interface Summary {
  walks: string[];
}
