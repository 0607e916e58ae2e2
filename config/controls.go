package config

// Controls holds the tolerances and limits of the nightly checks.
type Controls struct{}

func defaultControls() Controls { return Controls{} }

func (*Controls) validate() error { return nil }
