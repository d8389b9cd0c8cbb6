export { compare } from './compare';
export type { CompareOptions, CompareReport, CompareResult, Difference } from './report';
