package main

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline"
)

func (a *app) compareCommand() *cobra.Command {
	var (
		c     pipeline.Comparison
		plot  plotFile
		steps string
	)
	cmd := &cobra.Command{
		Use:   "compare [INPUT...]",
		Short: "Value a series or a book under several models",
		Long: `Prints each model's price, its difference from the first model's, and the time it took.
With --plot, also draws one series' price against the number of steps.`,
		Example: `  valuador compare series/mexder.csv --models auto,crr:100,crr:1000,pde
  valuador compare series/usdmxn.xlsx --id FIX-PUT-AM --models baw-one-step,crr,quadratic --plot figure3.svg`,
		RunE: func(cmd *cobra.Command, inputs []string) error {
			s, env, err := a.loadBook(cmd, inputs)
			if err == nil && plot != "" {
				c.FromSteps, c.ToSteps, err = parseRange(steps)
			}
			if err != nil {
				return err
			}
			chart, refused, err := pipeline.Compare(cmd.Context(), s, env, &c)
			if err != nil {
				return err
			}
			return cmp.Or(plot.draw(chart), ifRejected(refused))
		},
	}
	addBookFlags(cmd)
	f := cmd.Flags()
	f.StringSliceVar(&c.Models, "models", nil, "`LIST` of MODEL or MODEL:STEPS (default those that fit the first series)")
	f.StringVar(&c.ID, "id", "", "compare only the series with this `ID`")
	f.Var(&plot, "plot", "draw the convergence in a `FILE` ending in .svg or .png")
	f.StringVar(&steps, "steps", "1-100", "the plot's `RANGE` of steps")
	names := []string{models.Auto}
	for _, m := range models.Models() {
		names = append(names, m.Name)
	}
	_ = cmd.RegisterFlagCompletionFunc("models", completeList(names...))
	return cmd
}

func parseRange(text string) (from, to int, err error) {
	first, last, both := strings.Cut(text, "-")
	if !both {
		first, last = "1", text
	}
	from, _ = strconv.Atoi(first)
	to, _ = strconv.Atoi(last)
	if from < 1 || to <= from {
		return 0, 0, config.Errorf("--steps: %q is not a range such as 1-100", text)
	}
	return from, to, nil
}
