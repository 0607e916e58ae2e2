// Package american values American calls and puts without a lattice: by the
// early-exercise premium as an integral over the exercise boundary, and by the
// quadratic approximation.
//
// The integral works on a put with strike 1 and one unit of time to run. A call
// is that put with spot and strike, and rate and yield, exchanged (McDonald and
// Schroder 1998).
package american
