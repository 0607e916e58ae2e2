package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) historyCommand() *cobra.Command {
	var r pipeline.HistoryRequest
	cmd := &cobra.Command{
		Use:   "history ID|UNDERLYING|PATTERN",
		Short: "Follow series over the published days",
		Long: `Prints their prices and inputs on each day, with a further line for each correction, and the
input behind each change. In a pattern, * stands for any text and ? for any character.`,
		Example: `  valuador history "WA 5800R" --from 2026-03-01
  valuador history WALMEX --last
  valuador history '*' --parquet prices.parquet`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			r.Series = args[0]
			return pipeline.Histories(cmd.Context(), s, env, &r)
		},
	}
	addRangeFlags(cmd)
	f := cmd.Flags()
	f.String("client", "", "`NAME` of the client whose id it is; other clients' series are left out")
	f.BoolVar(&r.Last, "last", false, "give only each day's last revision")
	f.StringVar(&r.Parquet, "parquet", "", "write each day's last revision to a Parquet `FILE`")
	return cmd
}
