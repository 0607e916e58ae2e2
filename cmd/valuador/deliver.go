package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) deliverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "deliver FOLDER",
		Short:   "Send a published folder to the targets that lack it",
		Long:    "A run delivers its own folder. After exit code 4, this resends what failed to the settings' delivery.targets.",
		Example: "  valuador deliver out/20260302/r001",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			return pipeline.Deliver(cmd.Context(), s, env, args[0])
		},
	}
	addPublicKeyFlag(cmd)
	return cmd
}
