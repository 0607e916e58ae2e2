package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "worker",
		Short:   "Value shards for runs that use Temporal",
		Long:    "Serves run --temporal and risk --temporal of this same version until it is stopped. It touches no file outside the cluster folder.",
		Example: "  valuador worker --temporal temporal.example.com:7233 --cluster-folder /mnt/shards",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			return pipeline.Worker(cmd.Context(), s, env)
		},
	}
	addClusterFlags(cmd)
	addWorkerFlags(cmd)
	return cmd
}

func addClusterFlags(cmd *cobra.Command) {
	cmd.Flags().String("temporal", "", "`HOST:PORT` of the Temporal server whose workers value the series")
	cmd.Flags().String("cluster-folder", "", "`DIR` for the shards, on storage that the machines share (default OUT/.shards)")
}
