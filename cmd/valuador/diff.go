package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

// terminalLines is how many differences a terminal gets unasked, so that the largest stay in sight.
const terminalLines = 40

func (a *app) diffCommand() *cobra.Command {
	var r pipeline.DiffRequest
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Compare two days, or a day and another vendor's vector",
		Long: `A and B are each a published or withheld folder, or a vector in any input format.
Prints the prices that differ, the largest difference first, each with the input that
explains most of it, and then the series that only one side has.

Series are matched by id, or else by tv, emisora and serie.`,
		Example: `  valuador diff out/20260302/r001 out/20260303/r001
  valuador diff out/20260302/r001 other_vendor.xlsx --tolerance 0.005 --relative
  valuador diff out/20260302/r001 other.csv --map id=Clave --map published_price=Valor`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			// The settings file describes our own inputs, so a vector is read by the flags alone.
			flags, flagsErr := config.Load(os.DevNull, cmd.Flags())
			if err := cmp.Or(err, flagsErr); err != nil {
				return err
			}
			if r.Top < 0 || !(r.Tolerance >= 0) {
				return config.Errorf("--top and --tolerance take numbers from 0 up")
			}
			if env.Aligned && !cmd.Flags().Changed("top") {
				r.Top = terminalLines
			}
			r.A, r.B, r.Reading, r.Profile = args[0], args[1], flags.Method, flags.Profile
			leftOut, err := pipeline.Diff(cmd.Context(), s, env, &r)
			return cmp.Or(err, ifRejected(leftOut))
		},
	}
	f := cmd.Flags()
	f.Float64Var(&r.Tolerance, "tolerance", 0, "the largest difference, as an `AMOUNT`, that counts as none")
	f.BoolVar(&r.Relative, "relative", false, "rank differences as shares of the price")
	f.IntVar(&r.Top, "top", 0, "print only the first `N` lines, or all with 0 (default all, and 40 on a terminal)")
	addProfileFlag(cmd)
	addReadingFlags(cmd)
	addPublicKeyFlag(cmd)
	cmd.Flags().String("client", "", "leave out the series of every client but `NAME`")
	return cmd
}
