package pipeline

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/arithmetic"
	"github.com/valuador/valuador/pipeline/internal/cluster"
	"github.com/valuador/valuador/pipeline/internal/engine"
)

// Worker values the shards of other machines' runs until ctx ends.
func Worker(ctx context.Context, s *config.Settings, env *Env) error {
	s, env = withDefaults(s, env)
	if s.Temporal == "" {
		return config.Errorf("no server: pass --temporal HOST:PORT")
	}
	return cluster.Serve(ctx, new(clusterOptions(s, env)), poolFor(s))
}

// engineFor picks where one book is valued. A cluster computes what the local engine would.
func engineFor(s *config.Settings, env *Env, wanted engine.Local) engine.Engine {
	if s.Temporal == "" {
		return wanted
	}
	return &cluster.Engine{Options: clusterOptions(s, env), Greeks: wanted.Greeks, ExoticRanges: wanted.ExoticRanges, Progress: env.Progress}
}

func clusterOptions(s *config.Settings, env *Env) cluster.Options {
	o := cluster.Options{Cluster: s.Cluster, Version: env.Version, Arithmetic: arithmetic.Name(s.Kernel), Log: env.Log}
	out := s.Out
	if fixed, _, dated := strings.Cut(out, "{"); dated {
		out = filepath.Dir(fixed) // a worker serves every day
	}
	o.Sharding.Folder = cmp.Or(o.Sharding.Folder, filepath.Join(out, ".shards"))
	return o
}
