// Package models values option series.
//
// A [Series] is one contract with its market inputs, and a [Pricer] turns it
// into a [Valuation]. Failure is data: a series that cannot be valued gets a
// [Fault] with a [Code], never a zero, a NaN or a panic.
//
// Two tables drive everything. The table of columns ([Columns]) says what a
// series can hold, and the table of models ([Models]) says how it can be
// valued. The mathematics is in the internal packages, one for each method;
// expiry day, zero volatility, bumped Greeks and the no-arbitrage bounds are
// handled here, once for all of them.
//
// Rates and volatilities are annual fractions. Vega and rho are per percentage
// point, and theta is per calendar day. The package is pure: it touches no
// file, clock or log, and equal series give equal bits.
package models
