import type { Type } from '@nestjs/common';

// In a project with a database, the file of this name in ../database takes this one's place.
export const features: Type[] = [];
