package main

import (
	"github.com/spf13/cobra"

	"github.com/valuador/valuador/pipeline"
)

func (a *app) npvCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "npv FLOWS",
		Short: "Discount cash flows at a random rate",
		Long: `Reads a table of years and amount (and until, for an amount paid evenly up to then). Prints
the generalised net present value, the value compounded along the rate's path, and that at
today's rate. The rate follows a vasicek, cir or lognormal process.`,
		Example: `  valuador npv flows.csv --set rate_process=cir --set rate=7% \
      --set rate_speed=0.5 --set rate_mean=6% --set rate_vol=0.08`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, env, err := a.load(cmd, nil)
			if err != nil {
				return err
			}
			return pipeline.NetPresentValue(s, env, args[0])
		},
	}
	cmd.Flags().StringArray("set", nil, "a parameter of the rate: `column=value`")
	addTextFlags(cmd)
	return cmd
}
