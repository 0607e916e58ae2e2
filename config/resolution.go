package config

// Resolution says how the inputs that a row lacks are found.
type Resolution struct {
	AllowStale bool `json:"allow_stale"`
}

func defaultResolution() Resolution { return Resolution{} }

func (*Resolution) validate() error { return nil }
