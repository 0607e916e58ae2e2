package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) calibrateCommand() *cobra.Command {
	var (
		underlying string
		surface    bool
	)
	cmd := &cobra.Command{
		Use:   "calibrate [INPUT...]",
		Short: "Fit Heston's parameters to an underlying's quotes or surface",
		Long: `Fits the five heston_ columns to the series that have a market_price or a vol, or else to the
underlying's vols table, and prints them with the fit's error in volatility.`,
		Example: "  valuador calibrate series/mexder.csv\n  valuador calibrate --underlying USD --surface --market market",
		RunE: func(cmd *cobra.Command, inputs []string) error {
			s, env, err := a.load(cmd, inputs)
			if err != nil {
				return err
			}
			if surface {
				s.Inputs = nil
			}
			leftOut, err := pipeline.Calibrate(cmd.Context(), s, env, underlying)
			return cmp.Or(err, ifRejected(leftOut))
		},
	}
	addBookFlags(cmd)
	cmd.Flags().StringVar(&underlying, "underlying", "", "`NAME` of the one to fit (default each that is quoted)")
	cmd.Flags().BoolVar(&surface, "surface", false, "fit its vols table, even if it has quoted series")
	return cmd
}
