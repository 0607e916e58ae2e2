package main

import (
	"cmp"
	"fmt"
	"os/signal"
	"os/user"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [INPUT...]",
		Short: "Value a day and publish it",
		Long: `Values the series in the inputs, checks the prices, and publishes OUT/YYYYMMDD/r001.
The same inputs and settings again publish nothing new; different ones make the next
revision. The folder is printed on stdout.

An input is a file, a pattern, a drop folder, or - for standard input. Inputs, --market
and --out may hold {date}, {yyyymmdd}, {yyyy}, {yy}, {mm} and {dd}.

--from and --to run each business day in turn, to fill in missing days or to bring later
ones up to date after a correction. A day that fails does not stop the rest.`,
		Example: `  valuador run series --date 2026-03-02 --market market --format csv,xlsx,html
  valuador run chain.csv --map spot=Last --set style=american --set rate=4.3%
  valuador run 'drop/{yyyymmdd}' --wait 19:30
  valuador run --reason "Corrected close of CEMEXCPO"
  valuador run 'drop/{yyyymmdd}' --from 2026-03-02 --to 2026-03-13`,
		RunE: func(cmd *cobra.Command, inputs []string) error {
			return a.publish(cmd, inputs, func(s *config.Settings, env *pipeline.Env) (*pipeline.Outcome, error) {
				if s.From != 0 || s.To != 0 {
					return a.runRange(cmd, s, env)
				}
				o, err := pipeline.Run(cmd.Context(), s, env)
				return o, cmp.Or(err, a.report(cmd, o))
			})
		},
	}
	addBookFlags(cmd)
	addGreeksFlag(cmd)
	addClusterFlags(cmd)
	addRangeFlags(cmd)
	f := cmd.Flags()
	f.StringSlice("format", nil, "`LIST` of csv, xlsx, parquet, fixed, html (default csv)")
	f.StringSlice("extra-columns", nil, "`LIST` of fields to add to the vector, such as price_low,price_high,level,source")
	f.String("reporting-currency", "", "`CODE` of the currency that marks are converted to (default MXN)")
	f.String("reason", "", "`TEXT` that says why a day is being corrected")
	f.String("wait", "", "wait for the inputs for a `TIME` such as 45m, or until one such as 19:30")
	choiceFlag(cmd, f, "language", "of the report and the workbook", "es", "en")
	addPublishFlags(cmd)
	_ = cmd.RegisterFlagCompletionFunc("format", completeList("csv", "xlsx", "parquet", "fixed", "html"))
	return cmd
}

func addPublishFlags(cmd *cobra.Command) {
	cmd.Flags().String("by", "", "`NAME` of who makes a release or an override (default the user's)")
	cmd.Flags().String("metrics", "", "Prometheus text `FILE` to write, whatever the outcome")
	cmd.Flags().String("signing-key", "", "minisign secret key `FILE` to sign the manifest with")
}

// publish runs a command that publishes, and writes its metrics.
func (a *app) publish(cmd *cobra.Command, inputs []string, run func(*config.Settings, *pipeline.Env) (*pipeline.Outcome, error)) error {
	// A reader of the messages that has gone away must not cost the day, its delivery or its metrics.
	signal.Ignore(syscall.SIGPIPE)
	s, env, err := a.load(cmd, inputs)
	outcome := &pipeline.Outcome{}
	if err == nil {
		s.By = cmp.Or(s.By, userName())
		outcome, err = run(s, env)
	}
	if s.Metrics != "" {
		if err := pipeline.WriteMetrics(s.Metrics, outcome, exitCode(err), env.Now, time.Now()); err != nil {
			a.log.Error("cannot write the metrics: " + err.Error())
		}
	}
	return err
}

// report tells of a day's outcome. Its error says that some series went out with no price.
func (a *app) report(cmd *cobra.Command, outcome *pipeline.Outcome) error {
	switch {
	case outcome.Holiday != "":
		a.log.Info(fmt.Sprintf("%s is a holiday (%s), so there is nothing to value; --date values it anyway", outcome.Date, outcome.Holiday))
	case outcome.Folder != "":
		a.summarise(outcome)
		fmt.Fprintln(cmd.OutOrStdout(), outcome.Folder)
	}
	return ifRejected(outcome.Rejected + outcome.Unfit + outcome.Held)
}

// userName is the account that runs the program, or empty if the system does not say.
func userName() string {
	if account, err := user.Current(); err == nil {
		return account.Username
	}
	return ""
}

func (a *app) summarise(o *pipeline.Outcome) {
	text := fmt.Sprintf("%s, revision %d: %d read, %d valued, %d rejected", o.Date, o.Revision, o.Read, o.Valued, o.Rejected)
	if o.Held > 0 {
		text += fmt.Sprintf(", %d held", o.Held)
	}
	if o.Merged > 0 {
		text += fmt.Sprintf(", %d merged into structures", o.Merged)
	}
	if o.Filtered > 0 {
		text += fmt.Sprintf(", %d filtered out", o.Filtered)
	}
	text += fmt.Sprintf("; warnings: %d, exceptions: %d", o.Warnings, o.Exceptions)
	if o.Revision > 1 {
		text += fmt.Sprintf(", corrections: %d", o.Corrections)
	}
	if o.Repeat {
		text = "nothing new; already published as " + text
	}
	a.log.Info(text, "date", o.Date, "folder", o.Folder, "revision", o.Revision, "repeat", o.Repeat,
		"read", o.Read, "valued", o.Valued, "held", o.Held, "rejected", o.Rejected, "filtered", o.Filtered, "merged", o.Merged,
		"warnings", o.Warnings, "exceptions", o.Exceptions, "corrections", o.Corrections)
}
