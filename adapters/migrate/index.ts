export { compare } from './compare/compare';
export type { CompareOptions, CompareReport, CompareResult, Difference } from './compare/report';
