// Package samples holds a day that runs as it is. Its market figures are invented.
package samples

import "embed"

// Day is the settings file, the series and the market tables that "valuador init" writes.
//
//go:embed valuador.yaml *.csv series market
var Day embed.FS
