package config

// Fixed is the layout of the fixed-width vector.
type Fixed struct{}

func defaultFixed() Fixed { return Fixed{} }

func (*Fixed) validate() error { return nil }
