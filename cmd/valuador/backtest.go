package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

func (a *app) backtestCommand() *cobra.Command {
	var r pipeline.BacktestRequest
	cmd := &cobra.Command{
		Use:   "backtest",
		Short: "Hide quotes of published days, and see how well they are priced",
		Long: `Values the published days again, night after night and under their own settings, with some
quotes hidden. Prints the errors against those quotes and the widths of the ranges, in
volatility points, how often a range held its quote, and the alarms. Nothing is published.`,
		Example: `  valuador backtest --from 2026-03-02 --to 2026-03-31
  valuador backtest --thin > thin.csv`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			} else if r.Thin && cmd.Flags().Changed("share") {
				return config.Errorf("--thin chooses its own quotes to hide: drop it, or --share")
			}
			return pipeline.Backtest(cmd.Context(), s, env, &r)
		},
	}
	f := cmd.Flags()
	f.Float64Var(&r.Share, "share", 0.2, "the `SHARE` of the strikes to hide each night")
	f.BoolVar(&r.Thin, "thin", false, "keep only one expiry, or four quotes, on four nights in five")
	f.Bool("fit", false, "fit the days that were published without it")
	addRangeFlags(cmd)
	addWorkerFlags(cmd)
	return cmd
}
