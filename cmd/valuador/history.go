package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) historyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history ID",
		Short:   "Follow one series over the published days",
		Long:    "Prints its price and inputs on each day, with a further line for each correction, and the input behind each change.",
		Example: `  valuador history "WA 5800R" --from 2026-03-01`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			return pipeline.History(cmd.Context(), s, env, args[0], s.From, s.To)
		},
	}
	addRangeFlags(cmd)
	return cmd
}
