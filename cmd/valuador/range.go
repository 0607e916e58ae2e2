package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

func addRangeFlags(cmd *cobra.Command) {
	cmd.Flags().String("from", "", "the first day, `YYYY-MM-DD`")
	cmd.Flags().String("to", "", "the last day, `YYYY-MM-DD` (default the last that is published)")
	cmd.Flags().String("out", "", "`DIR` that the days are published in (default out)")
}

// runRange reports each day as it ends, and then sums up. It returns the last day's outcome, and the gravest kind of error of any day.
func (a *app) runRange(cmd *cobra.Command, s *config.Settings, env *pipeline.Env) (*pipeline.Outcome, error) {
	last := new(pipeline.Outcome)
	if cmd.Flags().Changed("date") {
		return last, config.Errorf("--date names one day, and --from and --to a range: pass only one of the two")
	}
	a.ranRange = true
	var published, unchanged int
	var withheld, failed, undelivered []string
	var incomplete error
	err := pipeline.RunRange(cmd.Context(), s, env, func(o *pipeline.Outcome, err error) {
		last, incomplete = o, cmp.Or(incomplete, a.report(cmd, o))
		if err != nil && cmd.Context().Err() == nil {
			a.log.Error(fmt.Sprintf("%s: %v", o.Date, err), "date", o.Date)
		}
		if errors.Is(err, pipeline.ErrUndelivered) {
			undelivered = append(undelivered, o.Date.String())
		}
		switch {
		case o.Repeat:
			unchanged++
		case o.Folder != "":
			published++
		case o.Withheld:
			withheld = append(withheld, o.Date.String())
		default:
			failed = append(failed, o.Date.String())
		}
	})
	if err != nil {
		return last, err
	}
	summary := fmt.Sprintf("days published: %d, left as they were: %d, withheld: %s, failed: %s", published, unchanged, listed(withheld), listed(failed))
	switch {
	case withheld != nil || failed != nil:
		return last, errors.New(summary)
	case undelivered != nil:
		incomplete = fmt.Errorf("%w: %s", pipeline.ErrUndelivered, strings.Join(undelivered, ", "))
	case published+unchanged == 0:
		last.Holiday, summary = "no business day", "the range has no business day, so there is nothing to value"
	}
	a.log.Info(summary, "published", published, "unchanged", unchanged)
	return last, incomplete
}

func listed(days []string) string {
	if days == nil {
		return "0"
	}
	return fmt.Sprintf("%d (%s)", len(days), strings.Join(days, ", "))
}
