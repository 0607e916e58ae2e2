package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) verifyCommand() *cobra.Command {
	var replay bool
	cmd := &cobra.Command{
		Use:   "verify FOLDER",
		Short: "Check that a published folder is as it was published",
		Long:  "Finds any changed, missing or added file, and checks the manifest's signature if it has one.",
		Example: `  valuador verify out/20260302/r001
  valuador verify out/20260302/r001 --replay --public-key vendor.pub`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			confirmed, err := pipeline.Verify(cmd.Context(), s, env, args[0], replay)
			a.console.clearProgress()
			for _, line := range confirmed {
				fmt.Fprintln(cmd.OutOrStdout(), line)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&replay, "replay", false, "also value the day again from the folder alone, and compare")
	addPublicKeyFlag(cmd)
	addWorkerFlags(cmd)
	return cmd
}
