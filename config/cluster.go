package config

// Cluster says how a run uses Temporal workers.
type Cluster struct{}

func defaultCluster() Cluster { return Cluster{} }

func (*Cluster) validate() error { return nil }
