package config

import (
	"errors"
	"fmt"
	"net"
	"time"
)

// Cluster says how a run uses Temporal workers. It names secrets, and never holds one.
type Cluster struct {
	// Temporal is the server's HOST:PORT. Empty means that series are valued in this process.
	Temporal string   `json:"temporal"`
	Sharding Sharding `json:"cluster"`
}

// Sharding is what a run and its workers must agree on, and how they reach the server.
type Sharding struct {
	// Folder is this machine's path to the storage that all share.
	Folder    string `json:"folder" path:"true"`
	Namespace string `json:"namespace"`
	TaskQueue string `json:"task_queue"`
	// ShardSize is the number of series in a shard.
	ShardSize int `json:"shard_size"`
	// Heartbeat is how long a worker may be silent before its shards go to another.
	Heartbeat time.Duration `json:"heartbeat"`
	// Patience is how long a run goes on with no server or no worker.
	Patience time.Duration `json:"patience"`

	// TLS encrypts the connection to the server. Any of the settings below turns it on.
	TLS        bool   `json:"tls"`
	ServerName string `json:"server_name"`
	CAFile     string `json:"ca_file" path:"true"`
	CertFile   string `json:"cert_file" path:"true"`
	KeyFile    string `json:"key_file" path:"true"`
	APIKeyFile string `json:"api_key_file" path:"true"`
	APIKeyEnv  string `json:"api_key_env"`
}

const maxShardSize = 20_000

func defaultCluster() Cluster {
	return Cluster{Sharding: Sharding{
		Namespace: "default", TaskQueue: "valuador", ShardSize: 1000, Heartbeat: 15 * time.Second, Patience: 30 * time.Second,
	}}
}

func (c *Cluster) validate() error {
	s := &c.Sharding
	if _, _, err := net.SplitHostPort(c.Temporal); c.Temporal != "" && err != nil {
		return fmt.Errorf("temporal: %q is not HOST:PORT, such as 127.0.0.1:7233", c.Temporal)
	}
	switch {
	case s.ShardSize < 1 || s.ShardSize > maxShardSize:
		return fmt.Errorf("cluster.shard_size: %d is not from 1 to %d", s.ShardSize, maxShardSize)
	case s.Heartbeat < time.Second || s.Patience < time.Second:
		return errors.New("cluster.heartbeat and cluster.patience must be at least 1s")
	case (s.CertFile == "") != (s.KeyFile == ""):
		return errors.New("cluster: give both cert_file and key_file, or neither")
	case s.APIKeyFile != "" && s.APIKeyEnv != "":
		return errors.New("cluster: give api_key_file or api_key_env, not both")
	case s.APIKeyEnv != "" && !variableName.MatchString(s.APIKeyEnv):
		return errors.New("cluster.api_key_env must be the name of an environment variable, not the key itself")
	}
	return nil
}
