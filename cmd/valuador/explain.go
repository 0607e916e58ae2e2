package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "explain FOLDER ID",
		Short:   "Show how one published price came about",
		Long:    "Prints each input and where it came from, the model, and a second method's value. For a rejected series it prints why.\nIt also says if a later revision corrected the price. FOLDER may be a withheld one.",
		Example: `  valuador explain out/20260302/r001 "DA 17500F"`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			return pipeline.Explain(cmd.Context(), s, env, args[0], args[1])
		},
	}
	cmd.Flags().String("client", "", "explain the series of the client `NAME`, and show nothing of any other")
	choiceFlag(cmd, cmd.Flags(), "language", "of the explanation", "es", "en")
	addPublicKeyFlag(cmd)
	return cmd
}
