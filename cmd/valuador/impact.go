package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) impactCommand() *cobra.Command {
	var r pipeline.ImpactRequest
	cmd := &cobra.Command{
		Use:   "impact",
		Short: "See what other settings would change in published days",
		Long: `Values the published days again from their own files, under today's settings and flags.
Prints what would change by underlying, product, client and day, and then the largest
changes. Nothing is published.`,
		Example: `  valuador impact --from 2026-03-02 --to 2026-03-31 --fit
  valuador impact --config proposed.yaml --report impact.html --language es`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			return pipeline.Impact(cmd.Context(), s, env, &r)
		},
	}
	addMethodFlags(cmd)
	addGreeksFlag(cmd)
	addRangeFlags(cmd)
	f := cmd.Flags()
	f.Float64Var(&r.Tolerance, "tolerance", 0, "the largest difference, as an `AMOUNT`, that counts as none")
	f.IntVar(&r.Top, "top", 20, "list the `N` largest changes")
	f.StringVar(&r.Report, "report", "", "HTML `FILE` to write for the committee")
	choiceFlag(cmd, f, "language", "of the page", "es", "en")
	return cmd
}
