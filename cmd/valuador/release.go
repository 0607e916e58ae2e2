package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

func (a *app) releaseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "release FOLDER --reason TEXT",
		Short: "Publish held series or a withheld day, and record who and why",
		Long: `Publishes a revision's held series, or the prices of a withheld folder, in the day's next revision,
which is signed and delivered as a run's would be. The manifest records who released what, and why.
To review the day first, read the folder's report.html, and use explain and diff on it.`,
		Example: `  valuador release out/20260302/r001 --cause input-move:spot:WALMEX --reason "Profit warning"
  valuador release out/withheld/20260302/w001 --reason "CEMEXCPO did fall 30%"`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.publish(cmd, nil, func(s *config.Settings, env *pipeline.Env) (*pipeline.Outcome, error) {
				o, err := pipeline.Release(cmd.Context(), s, env, args[0])
				return o, cmp.Or(err, a.report(cmd, o))
			})
		},
	}
	cmd.Flags().String("reason", "", "`TEXT` that says why the day may go out")
	cmd.Flags().StringArray("cause", nil, "release only the series held for this `CAUSE` of held.csv; may be repeated")
	cmd.Flags().String("approved-by", "", "`NAME` of the second person")
	addPublishFlags(cmd)
	addWorkerFlags(cmd)
	addClusterFlags(cmd)
	return cmd
}
