package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

func (a *app) priceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "price [INPUT...]",
		Short: "Value series and print them, publishing nothing",
		Long: `Prints a line for each input row: CSV at full precision, or a table on a terminal.
With --set flags and no input, values that one series.`,
		Example: `  valuador price series/mexder.csv --market market --date 2026-03-02
  valuador price --set type=put --set style=american --set strike=100 --set spot=95 \
      --set vol=25% --set rate=7% --set days=90`,
		RunE: func(cmd *cobra.Command, inputs []string) error {
			s, env, err := a.loadBook(cmd, inputs)
			if err != nil {
				return err
			}
			if env.Aligned {
				env.Progress = nil // the lines themselves show it
			}
			rejected, err := pipeline.Price(cmd.Context(), s, env)
			return cmp.Or(err, ifRejected(rejected))
		},
	}
	addBookFlags(cmd)
	addGreeksFlag(cmd)
	cmd.Flags().Bool("skip-exotic-ranges", false, "leave out an exotic's price_low and price_high, which take about six more valuations")
	return cmd
}

// loadBook is load for a command where --set flags with no arguments describe one series.
func (a *app) loadBook(cmd *cobra.Command, inputs []string) (*config.Settings, *pipeline.Env, error) {
	s, env, err := a.load(cmd, inputs)
	switch {
	case err != nil:
	case len(inputs) == 0 && cmd.Flags().Changed("set"):
		s.Inputs = nil
	case len(s.Inputs) == 0 && len(s.Set) == 0:
		err = config.Errorf("no series: name a file, or describe one with --set flags. See %s --help", cmd.CommandPath())
	}
	return s, env, err
}
